// Eight weights for each of `phases` places between two pixels, of which the first six count.
constexpr int phaseBits = 7;
constexpr int phases = 1 << phaseBits;
constexpr int tapsEach = 8;

// Where `count` pixels of the canvas from (left, y) on lie in the frame, in steps of 1 / phases. One that is not
// `inside` takes the nearest place that is.
inline void placeRow(const WarpedFrame& frame, int left, int y, int count, const float* flowX, const float* flowY,
                     int* xs, int* ys, float* inside) {
  double h[9];
  std::copy_n(frame.homography.begin(), 9, h);
  const double scale = frame.scale;
  const double offset = (scale - 1) / 2;
  const double before = offset / scale;
  const double lastX = frame.picture.image.width - 1;
  const double lastY = frame.picture.image.height - 1;
  for (int x = 0; x < count; ++x) {
    const double px = (left + x) * scale + offset + flowX[x];
    const double py = y * scale + offset + flowY[x];
    const double depth = h[6] * px + h[7] * py + h[8];
    const double shrink = 1 / (scale * (depth > 1e-3 ? depth : 1e-3));
    const double u = (h[0] * px + h[1] * py + h[2]) * shrink - before;
    const double v = (h[3] * px + h[4] * py + h[5]) * shrink - before;
    // In this form NaN becomes 0.
    const double heldU = u > 0 ? (u < lastX ? u : lastX) : 0;
    const double heldV = v > 0 ? (v < lastY ? v : lastY) : 0;
    inside[x] = std::abs(u - heldU) + std::abs(v - heldV) < 0.5 ? 1.0F : 0.0F;
    xs[x] = static_cast<int>((2 * phases * heldU + 1) / 2);
    ys[x] = static_cast<int>((2 * phases * heldV + 1) / 2);
  }
}

inline std::array<int, 2> rangeOf(PlaneView<const int> places) {
  int least = INT_MAX;
  int most = 0;
  for (int y = 0; y < places.height; ++y) {
    const int* row = places.row(y);
    for (int x = 0; x < places.width; ++x) {
      least = row[x] < least ? row[x] : least;
      most = row[x] > most ? row[x] : most;
    }
  }
  return {least, most};
}

// Interpolates a row by Lanczos's window of three lobes. The places are in steps of 1 / phases, and the planes reach
// from two pixels before each to five after.
inline void interpolateRow(const float* weights, const Channels& from, const int* xs, const int* ys, const Channels& to,
                           int row) {
  const ptrdiff_t stride = from[0].stride;
  for (size_t c = 0; c < from.size(); ++c) {
    const float* source = from[c].data;
    float* out = to[c].row(row);
    for (int x = 0; x < to[c].width; ++x) {
      const float* across = weights + ptrdiff_t{tapsEach} * (xs[x] & (phases - 1));
      const float* down = weights + ptrdiff_t{tapsEach} * (ys[x] & (phases - 1));
      const float* corner = source + ((ys[x] >> phaseBits) - 2) * stride + (xs[x] >> phaseBits) - 2;
      float sums[tapsEach];
      for (int i = 0; i < tapsEach; ++i) {
        sums[i] = across[i] * (down[0] * corner[i] + down[1] * corner[stride + i] + down[2] * corner[2 * stride + i] +
                               down[3] * corner[3 * stride + i] + down[4] * corner[4 * stride + i] +
                               down[5] * corner[5 * stride + i]);
      }
      out[x] = (sums[0] + sums[4]) + (sums[1] + sums[5]) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
    }
  }
}
