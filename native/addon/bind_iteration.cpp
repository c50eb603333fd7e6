#include "addon/operation.h"
#include "blind/ayers_dainty/ayers_dainty.h"
#include "blind/matrix/model.h"

namespace deblur::addon {
namespace {

constexpr int mostSteps = 1 << 20;

MatrixModel modelOf(const Arguments& arguments) {
  MatrixModel model;
  const PlaneView<uint8_t> support = arguments.plane<uint8_t>("support");
  Arguments::require(int64_t{support.width} * support.height <= Arguments::maxSide / 4, "support", "is too large");
  model.support = support.data;
  model.width = support.width;
  model.height = support.height;
  model.psfSize = arguments.integer("psfSize", 1, std::min(model.width, model.height));
  const int count = arguments.integer("count", 1, Arguments::maxSide);
  const auto matrix = [&](const char* name, int rows, int columns) {
    return MatrixView{arguments.array<double>(name, static_cast<size_t>(rows) * columns), columns, rows, columns};
  };
  model.frames = matrix("frames", count, model.pixels());
  model.images = matrix("images", count, model.pixels());
  model.psfs = matrix("psfs", model.pixels(), model.taps());
  model.low = arguments.number("low");
  model.high = arguments.number("high");
  Arguments::require(model.low <= model.high, "high", "is under low");
  model.gauge = arguments.choice<Gauge>("gauge", {"sum", "centre", "free"});
  return model;
}

Work bindFitImages(const Arguments& arguments) {
  const MatrixModel model = modelOf(arguments);
  const double push = arguments.number("push");
  const int steps = arguments.integer("steps", 0, mostSteps);
  double* meanSquare = arguments.array<double>("meanSquare", 1);
  return [=](const Context& context) { *meanSquare = fitImages(model, push, steps, context); };
}

Work bindFitPsfs(const Arguments& arguments) {
  const MatrixModel model = modelOf(arguments);
  const double likeness = arguments.number("likeness");
  const int reach = arguments.integer("reach", 0, 16);
  const int steps = arguments.integer("steps", 0, mostSteps);
  return [=](const Context& context) { fitPsfs(model, likeness, reach, steps, context); };
}

Work bindPsfsFromSubspace(const Arguments& arguments) {
  const MatrixModel model = modelOf(arguments);
  const MatrixView basis = arguments.plane<double>("basis");
  Arguments::require(basis.width == model.pixels(), "basis", "has the wrong width");
  return [=](const Context& context) { psfsFromSubspace(model, basis, context); };
}

Work bindPseudoInverseRound(const Arguments& arguments) {
  const MatrixModel model = modelOf(arguments);
  return [=](const Context& context) { pseudoInverseRound(model, context); };
}

Work bindAyersDainty(const Arguments& arguments) {
  const BlindPicture picture{arguments.plane<double>("blurred"), arguments.plane<double>("image"),
                             arguments.plane<uint8_t>("support"), arguments.plane<double>("psf")};
  const int64_t pixels = int64_t{picture.support.width} * picture.support.height;
  Arguments::require(picture.blurred.width == pixels && picture.image.width == pixels &&
                         picture.image.height == picture.blurred.height,
                     "image", "has the wrong size");
  const Span<double> history = arguments.array<double>("history");
  const int rounds = static_cast<int>(std::min<size_t>(history.size, mostSteps));
  return [=](const Context& context) { ayersDainty(picture, rounds, history.data, context); };
}

const Operation ayersDaintyOperation("ayersDainty", bindAyersDainty);
const Operation fitImagesOperation("fitImages", bindFitImages);
const Operation fitPsfsOperation("fitPsfs", bindFitPsfs);
const Operation psfsFromSubspaceOperation("psfsFromSubspace", bindPsfsFromSubspace);
const Operation pseudoInverseRoundOperation("pseudoInverseRound", bindPseudoInverseRound);

}  // namespace
}  // namespace deblur::addon
