#pragma once

// What is measured on a picture before anything is estimated or restored.

#include "survey/picture.h"

namespace deblur {

// Of the colour samples. `unit` is their largest magnitude, and never zero. The others are in multiples of it, and are
// read from a sample of the rows.
struct Statistics {
  double unit = 1;
  double mean = 0;
  double deviation = 0;
};
DEBLUR_OPERATION Statistics measureStatistics(const ImageView& image, const Context& context);

DEBLUR_OPERATION bool anyHidden(const Picture& picture, const Context& context);

// Copies the image, with the colour of hidden pixels replaced by a smooth continuation of the visible ones.
DEBLUR_OPERATION void fillHidden(const Picture& picture, const OutputImage& filled, const Context& context);

// Samples are missing where they equal `level`, or are NaN if there is none.
struct Gaps {
  bool any = false;
  bool differByChannel = false;
  bool anyNonFinite = false;  // among the samples that are left
};
// Zeroes the missing colour samples. `channels` gets a bit for each at every pixel, and `known` becomes 1 where there
// is none and the mask is not 0.
DEBLUR_OPERATION Gaps takeOutMissing(const OutputImage& image, std::optional<double> level,
                                     std::optional<ImageView> mask, PlaneView<uint8_t> channels,
                                     PlaneView<uint8_t> known, const Context& context);
DEBLUR_OPERATION void putBackMissing(const OutputImage& image, std::optional<double> level,
                                     PlaneView<const uint8_t> channels, const Context& context);

// What a picture's 8×8 blocks say about its noise, in the units of the samples; 0 where they say nothing.
// A colour picture is read as (R + G + B) / √3, whose noise is each channel's own when they are independent.
struct NoiseReadings {
  double fine = 0;       // at the highest frequencies, in the flatter half of the blocks
  double coarse = 0;     // at middle frequencies, in the flattest blocks: above `fine` if a camera smoothed the noise
  double jpegStep = 0;   // the quantisation step of luma at low frequencies, if the picture was a JPEG
  bool wasJpeg = false;  // also if that step is too fine to be read
};
DEBLUR_OPERATION NoiseReadings readNoise(const Picture& picture, const Context& context);

// Reads the luma of every `step`-th pixel from (left, top) on. `valid` becomes 0 at and near pixels that are hidden or
// clipped, and 1 elsewhere.
DEBLUR_OPERATION void readLuminance(const Picture& picture, int left, int top, int step, PlaneView<float> grey,
                                    PlaneView<float> valid, const Context& context);
// The luma alone, of every pixel.
DEBLUR_OPERATION void readLuma(const Picture& picture, int left, int top, PlaneView<float> grey,
                               const Context& context);

// 1 where a pixel from (left, top) on is visible, and 0 where it is hidden.
DEBLUR_OPERATION void readVisible(const Picture& picture, int left, int top, PlaneView<float> visible,
                                  const Context& context);

// The window of this size that says most about the blur: the one with most valid edges, in all directions.
DEBLUR_OPERATION Rect findWindow(PlaneView<const float> grey, PlaneView<const float> valid, Rect within, int width,
                                 int height, const Context& context);

// How far each pixel stands from the mean of its four neighbours: a quarter of a sharp step, and all of a lone dot. It
// is 0 where one of the five is not valid.
Plane<float> sharpnessOf(PlaneView<const float> grey, PlaneView<const float> valid, const Context& context);

// A picture's departure from its mean within `reach` pixels.
struct Detail {
  double skewness = 0;  // well above 0 for lights in the dark, and under 0 for ink on a page
  double share = 0;     // of the picture's variance
};
DEBLUR_OPERATION Detail measureDetail(PlaneView<const float> grey, int reach, const Context& context);

// Takes pixels that are far sharper than the rest of a blurred picture, and those near them, out of `visible` and
// `valid`. Their sharpness is at least `least`. Returns their share of the picture.
DEBLUR_OPERATION double hideSharpest(PlaneView<const float> grey, float least, PlaneView<float> valid,
                                     PlaneView<float> visible, const Context& context);

// The mean squares of a picture's Laplacian and of its departure from its mean, away from the frame.
struct Roughness {
  double laplacian = 0;
  double variance = 0;
};
DEBLUR_OPERATION Roughness measureRoughness(PlaneView<const float> grey);

// Welch's power spectrum of the mean colour of a region, from half-overlapping square tiles of an even `size`, or from
// `mostTiles` along each axis. It has the columns of a real transform. White noise has its variance as its power.
DEBLUR_OPERATION Plane<float> powerSpectrum(const Picture& picture, Rect region, int size, int mostTiles,
                                            const Context& context);

// A bin of such a spectrum, from three of the true one. They spread power as far as its window does: by half a bin.
inline double throughWindow(double before, double at, double after) { return 0.75 * at + 0.125 * (before + after); }

// The means of such a spectrum in `count` rings of equal width from frequency 0 to ½. An empty ring's is 0.
DEBLUR_OPERATION std::vector<double> ringMeans(PlaneView<const float> power, int count);

// Calls visit(value, x, y) for each frequency of such a spectrum but 0, once for it and its mirror image. x and y are
// in bins, and y points up.
template <class T, class Visit>
void forEachFrequency(PlaneView<T> spectrum, const Visit& visit) {
  forEachPlace(spectrum, [&](T& value, int x, int row) {
    const int y = 2 * row > spectrum.height ? spectrum.height - row : -row;
    if (x > 0 || y > 0) visit(value, x, y);
  });
}

}  // namespace deblur
