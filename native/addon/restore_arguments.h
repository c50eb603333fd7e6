#pragma once

#include "addon/arguments.h"
#include "operators/field.h"
#include "survey/hidden.h"

namespace deblur::addon {

// { data, width, height, columns, rows }, as lib/psf/check.ts makes it.
inline KernelField fieldOf(const Arguments& arguments, const char* name) {
  const Arguments fields = arguments.object(name);
  KernelField field{nullptr, fields.integer("width", 1, 1 << 15), fields.integer("height", 1, 1 << 15),
                    fields.integer("columns", 1, Arguments::maxSide), fields.integer("rows", 1, Arguments::maxSide)};
  const Span<double> taps = fields.array<double>("data");
  Arguments::require(static_cast<double>(taps.size) == 1.0 * field.width * field.height * field.columns * field.rows,
                     name, "has the wrong length");
  field.data = taps.data;
  return field;
}

// `image`, and `mask` if there is one.
inline Visibility visibilityOf(const Arguments& arguments) {
  Visibility visibility{arguments.image("image"), {}};
  if (arguments.has("mask")) {
    visibility.mask = arguments.image("mask");
    Arguments::require(
        visibility.mask.width == visibility.image.width && visibility.mask.height == visibility.image.height, "mask",
        "differs in size from the image");
  }
  return visibility;
}

}  // namespace deblur::addon
