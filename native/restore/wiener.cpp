#include "restore/wiener.h"

#include "operators/spectral.h"
#include "solvers/splitting.h"

#define DEBLUR_KERNELS "restore/wiener.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// Steps spent on continuing the data. A boundary that binds the scene allows an exact answer, but reaches it slowly.
int continuationSteps(Boundary boundary) {
  return boundary == Boundary::reflect || boundary == Boundary::zero ? 96 : 24;
}

// Past this many pixels a periodic picture is tiled too, to bound the memory.
constexpr double mostPixelsAtOnce = 36e6;

template <class T>
class PlaneFilter {
 public:
  PlaneFilter(const WienerFilter& filter, PlaneView<const double> kernel, int width, int height, const Context& context)
      : filter_(filter),
        fourier_(width, height),
        transfer_(transferFunction(fourier_, kernel, context)),
        squares_(fourier_, [](double frequency) { return frequency * frequency; }) {}

  void apply(PlaneView<const T> from, PlaneView<T> to, const Context& context) const {
    const auto multiply = [&](int strip, T* values) {
      DEBLUR_DISPATCH(wienerStrip(filter_, squares_, strip, transfer_.strip(strip), values));
    };
    fourier_.filter(from, to, multiply, context);
  }

 private:
  const WienerFilter& filter_;
  Fourier2d<T> fourier_;
  Spectrum<T> transfer_;
  AxisTerms<T> squares_;
};

template <class T>
void filterWhole(const Problem& problem, const WienerFilter& filter, const ImageView& result, const Context& context) {
  const ImageView& image = problem.image();
  const PlaneFilter<T> planeFilter(filter, problem.field.kernel(0, 0), image.width, image.height, context);
  Plane<T> plane(image.width, image.height);
  for (int c = 0; c < image.colours(); ++c) {
    const auto band = [&](int begin, int end) { return plane.crop({0, begin, image.width, end - begin}); };
    context.forRows(image.width, image.height, [&](int begin, int end) {
      readChannel(image, c, 0, begin, Boundary::periodic, problem.unit, band(begin, end));
    });
    planeFilter.apply(plane, plane, context);
    context.forRows(image.width, image.height,
                    [&](int begin, int end) { writeSamples(problem, band(begin, end), result, c, 0, begin); });
    context.progress((c + 1.0) / image.colours());
  }
}

class ContinuedWiener final : public Solver {
 public:
  ContinuedWiener(const Observation& observation, Blur<float>& blur, PlaneView<const double> kernel,
                  const WienerFilter& filter, const Context& context)
      : observation_(observation),
        filter_(filter, kernel, observation.width(), observation.height(), context),
        splitting_(observation, blur,
                   std::make_unique<SmoothPrior>(smoothness(filter), continuationSteps(observation.boundary)),
                   context) {}

  void step(const Context& context) override { splitting_.step(context); }

  Channels finish(const Context& context) override {
    Channels channels = copyOf(observation_.channels);
    for (size_t c = 0; c < channels.size(); ++c) {
      for (int y = 0; y < observation_.height(); ++y) {
        float* data = channels[c].row(y);
        const float* likely = splitting_.blurred()[c].row(y);
        const float* weight = observation_.weight.row(y);
        for (int x = 0; x < observation_.width(); ++x) {
          if (weight[x] == 0 || (data[x] >= observation_.clip && likely[x] > data[x])) data[x] = likely[x];
        }
      }
      filter_.apply(channels[c], channels[c], context);
    }
    return channels;
  }

 private:
  // The gradient penalty that holds back as much as the filter does at a middle frequency.
  static double smoothness(const WienerFilter& filter) {
    return std::clamp(filter.noiseToSignal[filter.noiseToSignal.size() / 4], 1e-6, 1.0);
  }

  const Observation& observation_;
  PlaneFilter<float> filter_;
  Splitting splitting_;
};

}  // namespace

void wiener(const Problem& problem, const WienerFilter& filter, const ImageView& result, const Context& context) {
  const bool plain = !problem.linearLight && problem.tileSize == 0 && problem.visibility.mask.data == nullptr;
  if (problem.boundary == Boundary::periodic && plain && 1.0 * result.width * result.height <= mostPixelsAtOnce) {
    if (result.type == SampleType::float64) return filterWhole<double>(problem, filter, result, context);
    return filterWhole<float>(problem, filter, result, context);
  }
  const auto makeSolver = [&](const Observation& observation, Blur<float>& blur, const Context& own) {
    return std::make_unique<ContinuedWiener>(observation, blur, problem.field.kernel(0, 0), filter, own);
  };
  deconvolve(problem, makeSolver, continuationSteps(problem.boundary), result, context);
}

}  // namespace deblur
