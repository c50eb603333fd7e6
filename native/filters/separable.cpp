#include "filters/filters.h"

namespace deblur {
// Vectors, or rows, in flight at once: enough to hide the latency of a sum, few enough for 16 registers.
constexpr int filterBlock = 4;
// Samples are divided by this power of two while they are filtered, so that the largest floats do not overflow.
constexpr float headroom = 4096;
}  // namespace deblur

#define DEBLUR_KERNELS "filters/separable.inl"
#include "simd/each_level.h"

namespace deblur {
namespace {

// The rows of one thread, filtered along their length. The first and last `reach` of them, which other bands and the
// boundary read, are kept throughout; the others pass through a ring that stays in the cache.
template <class T>
class Band {
 public:
  Band(int top, int height, int rowLength, int reach)
      : top_(top), height_(height), reach_(reach), rows_(rowLength, std::min(height, 2 * reach + ringSize())) {}

  int top() const { return top_; }
  int bottom() const { return top_ + height_; }
  bool keeps(int y) const { return y < top_ + reach_ || y >= bottom() - reach_; }

  T* row(int y) const {
    if (rows_.height == height_ || y < top_ + reach_) return rows_.row(y - top_);
    return rows_.row(keeps(y) ? 2 * reach_ - (bottom() - y) : 2 * reach_ + y % ringSize());
  }

 private:
  int ringSize() const { return 2 * reach_ + filterBlock; }

  int top_;
  int height_;
  int reach_;
  Plane<T> rows_;
};

ImageView asOneChannel(const ImageView& image) {
  return {image.data, image.type, image.width * image.channels, image.height, 1};
}

// Channels stay interleaved: a row is one run of samples, whose neighbours are `channels` apart.
template <class T>
class SeparableFilter {
 public:
  SeparableFilter(const ImageView& image, const std::vector<double>& taps, Boundary boundary, double white,
                  const ImageView& result)
      : image_(image),
        samples_(asOneChannel(image)),
        result_(asOneChannel(result)),
        taps_(taps.begin(), taps.end()),
        reach_(static_cast<int>(taps.size()) - 1),
        boundary_(boundary),
        highest_(static_cast<T>(std::min<double>(white, std::numeric_limits<T>::max()))),
        rowLength_((samples_.width + widestBlock - 1) / widestBlock * widestBlock),
        zeros_(rowLength_, boundary == Boundary::zero ? 1 : 0) {}

  // Each sample's arithmetic is the same however the rows are divided, so the bands may follow the thread count.
  void run(const Context& context) {
    const int count = std::clamp(image_.height / (4 * reach_ + 32), 1, context.threads());
    const auto edge = [&](int64_t band) { return static_cast<int>(band * image_.height / count); };
    for (int i = 0; i < count; ++i) bands_.emplace_back(edge(i), edge(i + 1) - edge(i), rowLength_, reach_);
    context.forEach(bands_.size(), [&](size_t i) { readKeptRows(bands_[i], context); });
    context.forEach(bands_.size(), [&](size_t i) { filterBand(bands_[i], i == 0 ? context : context.serial()); });
  }

 private:
  static constexpr int widestBlock = filterBlock * 64 / sizeof(T);

  // The margin on the left is a whole number of blocks, so that the row itself is aligned.
  int margin() const { return (reach_ * image_.channels + widestBlock - 1) / widestBlock * widestBlock; }
  Buffer<T> makePaddedRow() const { return Buffer<T>(static_cast<size_t>(rowLength_) + 2 * margin(), T{}); }

  void readRow(int y, Buffer<T>& padded, T* to) const {
    const ptrdiff_t channels = image_.channels;
    T* row = padded.data() + margin();
    readChannel(samples_, 0, 0, y, boundary_, headroom, PlaneView<T>{row, samples_.width, 1, 0});
    for (int offset = 1; offset <= reach_ && boundary_ != Boundary::zero; ++offset) {
      for (const int x : {-offset, image_.width - 1 + offset}) {
        std::copy_n(row + foldIndex(x, image_.width, boundary_) * channels, channels, row + x * channels);
      }
    }
    withSamples(samples_, [&](const auto* samples) {
      const auto* next = samples + static_cast<ptrdiff_t>(std::min(y + 1, image_.height - 1)) * samples_.width;
      DEBLUR_DISPATCH(filterAlong(row, samples_.width, image_.channels, taps_.data(), reach_, to,
                                  reinterpret_cast<const char*>(next), sizeof *next));
    });
  }

  void readKeptRows(const Band<T>& band, const Context& context) const {
    Buffer<T> padded = makePaddedRow();
    for (int y = band.top(); y < band.bottom(); ++y) {
      context.check();
      if (band.keeps(y)) readRow(y, padded, band.row(y));
    }
  }

  const T* filteredRow(int y) const {
    const int source = foldIndex(y, image_.height, boundary_);
    if (source < 0) return zeros_.data;
    return std::find_if(bands_.begin(), bands_.end(), [&](auto& band) { return source < band.bottom(); })->row(source);
  }

  // Floats go straight into the result, and integers through `results`, from which they are rounded.
  bool writesDirectly() const { return !result_.isInteger(); }
  T* resultRow(int y) const { return static_cast<T*>(result_.data) + static_cast<ptrdiff_t>(y) * result_.width; }

  void filterBand(const Band<T>& band, const Context& context) const {
    Buffer<T> padded = makePaddedRow();
    const Plane<T> results(rowLength_, writesDirectly() ? 0 : std::min(filterBlock, image_.height));
    T* resultRows[filterBlock];
    std::vector<const T*> rows(2 * reach_ + filterBlock);
    for (int y = band.top(), unread = y; y < band.bottom(); y += filterBlock) {
      context.progress(static_cast<double>(y - band.top()) / (band.bottom() - band.top()));
      const int count = std::min(filterBlock, band.bottom() - y);
      for (; unread < std::min(y + count + reach_, band.bottom()); ++unread) {
        if (!band.keeps(unread)) readRow(unread, padded, band.row(unread));
      }
      // A short last block is moved to the end of a whole one, whose first rows are made from stand-ins and
      // overwritten.
      const int spare = filterBlock - count;
      for (int i = 0; i < 2 * reach_ + filterBlock; ++i) rows[i] = filteredRow(y - reach_ + std::max(0, i - spare));
      for (int i = 0; i < filterBlock; ++i) {
        const int row = std::max(0, i - spare);
        resultRows[i] = writesDirectly() ? resultRow(y + row) : results.row(row);
      }
      DEBLUR_CALL(filterDown<T>(rows.data() + reach_, samples_.width, taps_.data(), reach_, highest_, resultRows));
      if (!writesDirectly()) writeChannel<T>(results.crop({0, 0, result_.width, count}), 1, result_, 0, 0, y);
    }
  }

  ImageView image_;
  ImageView samples_;
  ImageView result_;
  std::vector<T> taps_;
  int reach_;
  Boundary boundary_;
  T highest_;
  int rowLength_;
  Plane<T> zeros_;
  std::vector<Band<T>> bands_;
};

}  // namespace

void filterSeparable(const ImageView& image, const std::vector<double>& taps, Boundary boundary, double white,
                     const OutputImage& result, const Context& context) {
  result.requireLike(image);
  if (int64_t{image.width} * image.channels > (1 << 30)) throw std::bad_alloc();
  if (image.type == SampleType::float64) {
    SeparableFilter<double>(image, taps, boundary, white, result).run(context);
  } else {
    SeparableFilter<float>(image, taps, boundary, white, result).run(context);
  }
}

}  // namespace deblur
