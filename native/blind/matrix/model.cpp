#include "blind/matrix/model.h"

#include <numeric>

namespace deblur {

// A PSF with nothing left becomes an impulse.
double MatrixModel::clipAndScale(int pixel) const {
  double* psf = psfs.row(pixel);
  for (int tap = 0; tap < taps(); ++tap) psf[tap] = std::max(psf[tap], 0.0);
  const double sum = std::accumulate(psf, psf + taps(), 0.0);
  const double scale = gauge == Gauge::centre ? psf[originTap()] : sum;
  const bool usable = scale > 1e-6 * sum && scale > 1e-100;
  for (int tap = 0; tap < taps(); ++tap) psf[tap] = usable ? psf[tap] / scale : 0;
  if (!usable) psf[originTap()] = 1;
  return scale;
}

namespace {

// Calls visit(image, colour, plane) with each row as a plane.
template <class T, class Images, class Visit>
void forEachColour(const Images& images, PlaneView<T> rows, const Context& context, const Visit& visit) {
  int row = 0;
  for (const ImageView& image : images) {
    context.check();
    require(row + image.colours() <= rows.height && image.width * image.height == rows.width,
            "a stack must fit its images");
    for (int c = 0; c < image.colours(); ++c)
      visit(image, c, PlaneView<T>{rows.row(row++), image.width, image.height, image.width});
  }
}

}  // namespace

void stackColours(const std::vector<ImageView>& images, double unit, MatrixView rows, const Context& context) {
  forEachColour(images, rows, context,
                [&](auto& image, int c, auto plane) { readChannel(image, c, 0, 0, Boundary::zero, unit, plane); });
}

void unstackColours(ConstMatrixView rows, double unit, const std::vector<OutputImage>& images, const Context& context) {
  forEachColour(images, rows, context,
                [&](auto& image, int c, auto plane) { writeChannel(plane, unit, image, c, 0, 0); });
}

int readSupport(const ImageView& image, PlaneView<uint8_t> support) {
  const Matrix values(support.width, support.height);
  readChannel<double>(image, 0, 0, 0, Boundary::zero, 1, values);
  int count = 0;
  forEachPlace(support, [&](uint8_t& inside, int x, int y) { count += inside = values.at(x, y) > 0 ? 1 : 0; });
  return count;
}

void setPsfs(const MatrixModel& model, KernelView psf) {
  require(sameSize(psf, model.psf(0)), "a PSF must fit its model");
  for (int pixel = 0; pixel < model.pixels(); ++pixel) copyPlane(psf, model.psf(pixel));
  fixGauge(model);
}

void setImages(const MatrixModel& model, ConstMatrixView from, double scale, bool twoLevel) {
  require(sameSize(from, model.images), "images must fit their model");
  forEachPlace(model.images, [&](double& value, int pixel, int frame) {
    value = std::clamp(from.at(pixel, frame) * scale, model.low, model.high);
    if (twoLevel) value = value > (model.low + model.high) / 2 ? model.high : model.low;
    value *= model.support.data[pixel];
  });
}

double shareChanged(const MatrixModel& model, ConstMatrixView others) {
  require(sameSize(others, model.images), "images must fit their model");
  double count = 0;
  forEachPlace(others, [&](double value, int x, int y) {
    count += std::abs(value - model.images.at(x, y)) > (model.high - model.low) / 2 ? 1 : 0;
  });
  return count / others.width / others.height;
}

double fixGauge(const MatrixModel& model) {
  std::vector<double> scales;
  for (int pixel = 0; pixel < model.pixels(); ++pixel) {
    const double scale = model.clipAndScale(pixel);
    if (model.support.data[pixel] != 0) scales.push_back(scale);
  }
  std::sort(scales.begin(), scales.end());
  return scales.at(scales.size() / 2);
}

}  // namespace deblur
