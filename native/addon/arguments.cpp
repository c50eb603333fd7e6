#include "addon/arguments.h"

#include <cmath>
#include <stdexcept>

namespace deblur::addon {

Arguments::Arguments(const Napi::Value& object, Holds& holds) : holds_(&holds) {
  require(object.IsObject(), "an argument", "must be an object");
  object_ = object.As<Napi::Object>();
}

void Arguments::require(bool condition, const char* name, const char* problem) {
  if (!condition) throw std::invalid_argument(std::string(name) + " " + problem);
}

bool Arguments::has(const char* name) const { return !object_.Get(name).IsUndefined(); }

bool Arguments::flag(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsBoolean(), name, "must be a boolean");
  return value.As<Napi::Boolean>();
}

double Arguments::number(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsNumber() && std::isfinite(value.As<Napi::Number>().DoubleValue()), name, "must be a finite number");
  return value.As<Napi::Number>();
}

int Arguments::integer(const char* name, int least, int most) const {
  const double value = number(name);
  require(value >= least && value <= most && value == std::floor(value), name, "is not an integer in range");
  return static_cast<int>(value);
}

Arguments Arguments::object(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsObject(), name, "must be an object");
  return {value, *holds_};
}

std::vector<Arguments> Arguments::list(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsArray(), name, "must be an array");
  const auto array = value.As<Napi::Array>();
  std::vector<Arguments> items;
  for (uint32_t i = 0; i < array.Length(); ++i) items.emplace_back(array.Get(i), *holds_);
  return items;
}

int Arguments::indexOf(const char* name, std::initializer_list<const char*> names) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsString(), name, "must be a string");
  const std::string text = value.As<Napi::String>();
  const auto* found = std::find(names.begin(), names.end(), text);
  require(found != names.end(), name, "is not one of its choices");
  return static_cast<int>(found - names.begin());
}

Napi::TypedArray Arguments::typedArray(const char* name) const {
  const Napi::Value value = object_.Get(name);
  require(value.IsTypedArray(), name, "must be a typed array");
  return value.As<Napi::TypedArray>();
}

Span<void> Arguments::borrow(const char* name, napi_typedarray_type type) const {
  const Napi::TypedArray array = typedArray(name);
  napi_typedarray_type actual{};
  Span<void> values;
  napi_get_typedarray_info(array.Env(), array, &actual, &values.size, &values.data, nullptr, nullptr);
  require((actual == napi_uint8_clamped_array ? napi_uint8_array : actual) == type, name, "has the wrong type");
  holds_->push_back(Napi::Persistent(array));
  return values;
}

SampleType Arguments::sampleType(const char* name) const {
  switch (typedArray(name).TypedArrayType()) {
    case napi_uint16_array:
      return SampleType::uint16;
    case napi_float32_array:
      return SampleType::float32;
    case napi_float64_array:
      return SampleType::float64;
    default:
      return SampleType::uint8;  // borrow() refuses it unless it is
  }
}

ImageView Arguments::image(const char* name) const {
  const Arguments fields = object(name);
  ImageView image{nullptr, fields.sampleType("data"), fields.integer("width", 1, maxSide),
                  fields.integer("height", 1, maxSide), fields.has("channels") ? fields.integer("channels", 1, 4) : 1};
  image.data = withSamples(image, [&](auto* samples) -> void* {
    return fields.array<std::decay_t<decltype(*samples)>>("data", image.sampleCount());
  });
  return image;
}

ImageView Arguments::outputImage(const char* name, const ImageView& like) const {
  const ImageView output = image(name);
  require(output.width == like.width && output.height == like.height && output.channels == like.channels, name,
          "differs in shape from the input");
  withSamples(output, [&](auto* samples) { adviseHugePages(samples, output.sampleCount() * sizeof *samples); });
  return output;
}

Rect Arguments::rect(const char* name, int width, int height) const {
  const Arguments fields = object(name);
  const int left = fields.integer("left", 0, width - 1);
  const int top = fields.integer("top", 0, height - 1);
  return {left, top, fields.integer("width", 1, width - left), fields.integer("height", 1, height - top)};
}

}  // namespace deblur::addon
