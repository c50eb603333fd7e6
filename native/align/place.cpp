#include "align/place.h"

#include <array>

#include "align/detail.h"
#include "image/halve.h"
#include "linalg/normal_equations.h"

namespace deblur {
namespace {

// The search is on the first scale whose longer side is under the one, unless its shorter would be under the other.
constexpr int searchedSide = 56;
constexpr int shortestSide = 10;
// A shift must leave this share of the box in view.
constexpr double leastOverlap = 0.3;
// A scale at which the pictures correlate less than this shows their blurs more than their places.
constexpr double leastLikeness = 0.6;
// How far the affine terms, and those of perspective, are expected to move. They hold what a disk or an edge leaves
// open.
constexpr double affineSpread = 0.02;
constexpr double perspectiveSpread = 0.004;
// Detail under this share of white is none.
constexpr float faintestDetail = 1e-5F;

// One scale of a picture. Its detail has about the same strength everywhere, so that no lamp or edge outvotes the rest.
struct Octave {
  Plane<float> detail;
  Plane<float> known;
};

std::vector<Octave> pyramidOf(const WarpedFrame& frame, Rect area, int count, const Context& context) {
  Aligned read = readBrightness(frame, area, context);
  Plane<float> grey = std::move(read.light[0]);
  std::vector<Octave> octaves;
  for (int i = 0; i < count; ++i) {
    Plane<float> known = i == 0 ? std::move(read.known) : halved(octaves.back().known, context);
    if (i > 0) grey = halved(grey, context);
    mapPlanes(
        context, known, [](float share) { return share > 0.9F ? 1.0F : 0.0F; }, known);
    Plane<float> detail = bandOf(grey, known, 1, 3, context);
    const Plane<float> power(grey.width, grey.height);
    mapPlanes(context, power, std::multiplies<>(), detail, detail);
    soften(power, 3, context);
    const auto floor = static_cast<float>(dot<float>(detail, detail, context) / grey.width / grey.height) +
                       faintestDetail * faintestDetail;
    mapPlanes(
        context, detail, [=](float value, float near) { return value / std::sqrt(near + floor); }, detail, power);
    octaves.push_back({std::move(detail), std::move(known)});
  }
  return octaves;
}

struct Products {
  double own = 0;
  double wanted = 0;
  double shared = 0;
  double count = 0;

  // Two pictures without any detail are alike.
  double correlation() const {
    const double none = 1e-3 * count + 1e-9;
    return (shared + none) / std::sqrt((own + none) * (wanted + none));
  }
};

// The whole shift at which the frame, which has a margin around the reference, correlates best with it.
std::array<int, 2> searchShift(const Octave& reference, const Octave& frame, int margin, const Context& context) {
  const auto squared = [&](const Plane<float>& values) {
    Plane<float> squares(values.width, values.height);
    mapPlanes(context, squares, std::multiplies<>(), values, values);
    return squares;
  };
  const Plane<float> wantedPower = squared(reference.detail);
  const Plane<float> ownPower = squared(frame.detail);
  const Rect box = reference.detail.bounds();
  const auto meritOf = [&](int x, int y) {
    const Rect inFrame = intersect({margin + x, margin + y, box.width, box.height}, frame.detail.bounds());
    if (inFrame.width * inFrame.height == 0) return -1.0;
    const Rect inBox{inFrame.left - margin - x, inFrame.top - margin - y, inFrame.width, inFrame.height};
    const auto product = [&](const Plane<float>& a, const Plane<float>& b) {
      double sum = 0;
      for (int row = 0; row < inBox.height; ++row)
        sum += dot(a.crop(inBox).row(row), b.crop(inFrame).row(row), inBox.width);
      return sum;
    };
    const double count = product(reference.known, frame.known);
    const double overlap = count / box.width / box.height;
    if (overlap < leastOverlap && (x != 0 || y != 0)) return -1.0;
    const Products products{product(reference.known, ownPower), product(wantedPower, frame.known),
                            product(reference.detail, frame.detail), count};
    // Of two repeats of a pattern, the nearer.
    return products.correlation() * std::sqrt(overlap) * (1 - 0.1 * std::hypot(x, y) / std::max(box.width, box.height));
  };
  std::array<int, 2> best{};
  double bestMerit = meritOf(0, 0);
  if (bestMerit > 0.85) return best;
  const int reachX = std::max(margin, box.width / 2);
  const int reachY = std::max(margin, box.height / 2);
  for (int y = -reachY; y <= reachY; ++y) {
    context.check();
    for (int x = -reachX; x <= reachX; ++x) {
      const double merit = meritOf(x, y);
      if (merit > bestMerit) std::tie(best, bestMerit) = std::pair{std::array{x, y}, merit};
    }
  }
  return best;
}

// What is added to the identity's first eight terms, on coordinates that are 0 in the box's middle and 1 at its ends.
using Terms = std::array<double, 8>;

// How the pixels of one scale stand for those coordinates.
struct Lattice {
  double middleX;
  double middleY;
  double radius;
  int margin;
};

// Takes a Gauss–Newton step, and returns how the pictures compared before it. `last` sets their gain and what is an
// outlier.
Products stepTerms(const Octave& reference, const Octave& frame, Lattice lattice, Products last, Terms& terms) {
  const PlaneView<const float> wanted = reference.detail;
  // More pixels than about 4,000 tell nothing new.
  const int stride = 1 + static_cast<int>(std::sqrt(wanted.width * wanted.height / 5000.0));
  const double gain = last.own > 0 ? std::sqrt(last.wanted / last.own) : 1;
  const double variance = last.count > 0 ? 2 * (1 - last.correlation()) * last.wanted / last.count + 1e-4 : 1;
  Products products;
  std::array<std::array<double, 9>, 8> sums{};
  for (int row = 1; row < wanted.height - 1; row += stride) {
    for (int column = 1; column < wanted.width - 1; column += stride) {
      const double x = (column - lattice.middleX) / lattice.radius;
      const double y = (row - lattice.middleY) / lattice.radius;
      const double size = lattice.radius / (1 + terms[6] * x + terms[7] * y);
      const auto u =
          static_cast<float>((x + terms[0] * x + terms[1] * y + terms[2]) * size + lattice.middleX + lattice.margin);
      const auto v =
          static_cast<float>((y + terms[3] * x + terms[4] * y + terms[5]) * size + lattice.middleY + lattice.margin);
      if (!(u >= 0 && v >= 0 && u <= frame.detail.width - 1 && v <= frame.detail.height - 1)) continue;
      if (reference.known.at(column, row) * valueAt(frame.known, u, v) < 1 - 1e-3F) continue;
      const double own = valueAt(frame.detail, u, v);
      const double goal = wanted.at(column, row);
      products = {products.own + own * own, products.wanted + goal * goal, products.shared + own * goal,
                  products.count + 1};
      const double slopeX = (wanted.at(column + 1, row) - wanted.at(column - 1, row)) / 2 * lattice.radius;
      const double slopeY = (wanted.at(column, row + 1) - wanted.at(column, row - 1)) / 2 * lattice.radius;
      const double outward = -slopeX * x - slopeY * y;
      const double error = goal - gain * own;
      const std::array<double, 9> slopes{slopeX * x, slopeX * y,  slopeX,      slopeY * x, slopeY * y,
                                         slopeY,     outward * x, outward * y, error};
      // Cauchy's weight. About eight pixels share one error.
      const double weight = 1 / (variance + error * error) / std::max(1, 8 / (stride * stride));
      for (size_t i = 0; i < 8; ++i) {
        for (size_t j = i; j < 9; ++j) sums[i][j] += weight * slopes[i] * slopes[j];
      }
    }
  }
  NormalEquations equations(8);
  for (int i = 0; i < 8; ++i) {
    const double stiffness = i == 2 || i == 5 ? 1 : 1 / square(i < 6 ? affineSpread : perspectiveSpread);
    for (int j = i; j < 8; ++j) equations.add(j, i, sums[i][j] + (i == j ? stiffness : 0));
    equations.right()[i] = sums[i][8] - stiffness * terms[i];
  }
  const std::vector<double> step = equations.solve();
  for (size_t i = 0; i < 8; ++i) terms[i] += step[i];
  return products;
}

// Steps until the box moves less than a thirtieth of a pixel.
Products settleTerms(const Octave& reference, const Octave& frame, Lattice lattice, Terms& terms) {
  constexpr int mostSteps = 10;
  Products products;
  for (int step = 0; step < mostSteps; ++step) {
    const Terms before = terms;
    products = stepTerms(reference, frame, lattice, products, terms);
    double move = 0;
    for (size_t i = 0; i < 8; ++i) move = std::max(move, std::abs(terms[i] - before[i]) * lattice.radius);
    if (step > 0 && move < 0.03) break;
  }
  return products;
}

std::vector<double> matrixProduct(const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<double> product(9);
  for (size_t i = 0; i < 9; ++i) {
    for (size_t k = 0; k < 3; ++k) product[i] += a[i / 3 * 3 + k] * b[3 * k + i % 3];
  }
  return product;
}

}  // namespace

Placement placeFrame(const WarpedFrame& reference, const WarpedFrame& frame, Rect box, int margin,
                     const Context& context) {
  int top = 0;
  while (std::max(box.width, box.height) >> top >= searchedSide &&
         std::min(box.width, box.height) >> top >= 2 * shortestSide)
    ++top;
  margin = margin >> top << top;
  const Rect around{box.left - margin, box.top - margin, box.width + 2 * margin, box.height + 2 * margin};
  const std::vector<Octave> wanted = pyramidOf(reference, box, top + 1, context);
  const std::vector<Octave> own = pyramidOf(frame, around, top + 1, context);
  const double radius = std::max(box.width, box.height) / 2.0;

  const auto [shiftX, shiftY] = searchShift(wanted[top], own[top], margin >> top, context);
  Terms terms{0, 0, shiftX * (1 << top) / radius, 0, 0, shiftY * (1 << top) / radius, 0, 0};
  Placement placement;
  for (int octave = top; octave >= 0; --octave) {
    context.check();
    const double size = 1 << octave;
    const Lattice lattice{box.width / size / 2 - 0.5, box.height / size / 2 - 0.5, radius / size, margin >> octave};
    Terms finer = terms;
    const Products products = settleTerms(wanted[octave], own[octave], lattice, finer);
    if (octave >= top - 1) {
      const Octave& whole = wanted[octave];
      const Products itself = [&] {
        Terms none{};
        return stepTerms(whole, whole, {lattice.middleX, lattice.middleY, lattice.radius, 0}, {}, none);
      }();
      placement.likeness = products.correlation();
      placement.overlap = std::min((products.count + 1e-9) / (itself.count + 1e-9), 1.0);
    }
    if (octave < top && products.correlation() < leastLikeness) break;
    terms = finer;
  }

  const double unit = radius * frame.scale;
  const double middleX = (box.left + box.width / 2.0) * frame.scale - 0.5;
  const double middleY = (box.top + box.height / 2.0) * frame.scale - 0.5;
  const std::vector<double> change{1 + terms[0], terms[1], terms[2], terms[3], 1 + terms[4],
                                   terms[5],     terms[6], terms[7], 1};
  placement.homography =
      matrixProduct(matrixProduct(frame.homography, {unit, 0, middleX, 0, unit, middleY, 0, 0, 1}),
                    matrixProduct(change, {1 / unit, 0, -middleX / unit, 0, 1 / unit, -middleY / unit, 0, 0, 1}));
  return placement;
}

}  // namespace deblur
