#pragma once

#include <memory>

#include "operators/field.h"

namespace deblur {

// R = identity·I + gradient·∇ᵀ∇, with forward differences that wrap around the window.
struct Penalty {
  double identity = 0;
  double gradient = 0;
};

// A blur H, as a linear operator on planes of its window's size. Solvers know nothing else about it.
// Within half a kernel of the window's edge its output is not a true blur, so callers leave that margin out.
// An instance keeps workspace, and serves one call at a time.
template <class T>
class Blur {
 public:
  // Changes, or takes, a few rows from `top` on. Several threads may call it at once.
  using RowStream = std::function<void(int top, PlaneView<T> rows)>;

  virtual ~Blur() = default;

  // Input and output may be the same plane.
  virtual void forward(PlaneView<const T> sharp, PlaneView<T> blurred, const Context& context) = 0;
  virtual void adjoint(PlaneView<const T> blurred, PlaneView<T> sharp, const Context& context) = 0;

  // Hands Hᵀ·change(H·sharp) to `take`, which may overwrite `sharp`. The change must give 0 outside the slices `seen`,
  // and need not be called there.
  virtual void backProject(PlaneView<const T> sharp, Depth /*seen*/, const RowStream& change, const RowStream& take,
                           const Context& context) {
    const Plane<T> work(sharp.width, sharp.height);
    const auto stream = [&](const RowStream& step) {
      context.forRows(work.width, work.height, [&](int begin, int end) {
        step(begin, work.crop({0, begin, work.width, end - begin}));
      });
    };
    forward(sharp, work, context);
    stream(change);
    adjoint(work, work, context);
    stream(take);
  }

  // Solves (HᵀH + R) x = Hᵀ·target + pull, and leaves H·x in `blurred`. Exact for one PSF. For a field it improves
  // the x that it is given, for which `blurred` must hold H·x already.
  virtual void solve(PlaneView<const T> target, PlaneView<const T> pull, Penalty penalty, PlaneView<T> x,
                     PlaneView<T> blurred, const Context& context) = 0;
};

// The window must be at least as large as the kernels.
template <class T>
std::unique_ptr<Blur<T>> makeBlur(const KernelField& field, const Window& window, const Context& context);

// The kinds that it chooses from.
template <class T>
std::unique_ptr<Blur<T>> makeUniformBlur(const KernelField& field, const Window& window, const Context& context);
template <class T>
std::unique_ptr<Blur<T>> makeVolumeBlur(const KernelField& field, const Window& window, const Context& context);
template <class T>
std::unique_ptr<Blur<T>> makeVaryingBlur(const KernelField& field, const Window& window, const Context& context);

}  // namespace deblur
