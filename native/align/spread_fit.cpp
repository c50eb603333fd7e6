#include "align/joint_fit.h"
#include "align/tiling.h"

namespace deblur {
namespace {

// The window about a node, moved inside the area.
Rect windowOf(const NodeGrid& grid, int node) {
  const auto along = [&](int size, int place, int nodes) {
    const int length = std::min(grid.windowSide, size);
    return std::pair{std::clamp(static_cast<int>((place + 0.5) * size / nodes) - length / 2, 0, size - length), length};
  };
  const auto [left, width] = along(grid.area.width, node % grid.columns, grid.columns);
  const auto [top, height] = along(grid.area.height, node / grid.columns, grid.rows);
  return {grid.area.left + left, grid.area.top + top, width, height};
}

// Calls visit(fit, say) for each neighbour that has been fitted. Its say is by its information, and less at a corner.
template <class Visit>
void forEachNeighbour(const NodeGrid& grid, const std::vector<WindowKernels>& fits, int node, const Visit& visit) {
  const int column = node % grid.columns;
  const int row = node / grid.columns;
  for (int y = std::max(row - 1, 0); y <= std::min(row + 1, grid.rows - 1); ++y) {
    for (int x = std::max(column - 1, 0); x <= std::min(column + 1, grid.columns - 1); ++x) {
      const WindowKernels& fit = fits[y * grid.columns + x];
      if (!fit.kernels.empty()) visit(fit, (x == column || y == row ? 1 : 0.4) * std::sqrt(fit.information + 1e-9));
    }
  }
}

}  // namespace

BurstKernels fitKernels(const std::vector<WarpedFrame>& frames, NodeGrid grid, int reach, const JointSettings& settings,
                        const Context& context) {
  require(!frames.empty() && reach > 0, "a burst must have frames, and its kernels a size");
  const int nodes = grid.columns * grid.rows;
  const int side = 2 * reach + 1;
  std::vector<WindowKernels> fits(nodes);
  fits[grid.first] = fitJointly(frames, windowOf(grid, grid.first), reach, settings, {}, 0, context);
  const float stiffness = settings.pull * fits[grid.first].information;
  for (int done = 1; done < nodes; ++done) {
    context.progress((done + 3.0) / (nodes + 3));
    std::vector<double> says(nodes);
    for (int node = 0; node < nodes; ++node) {
      if (fits[node].kernels.empty())
        forEachNeighbour(grid, fits, node, [&](const WindowKernels&, double say) { says[node] += say; });
    }
    const auto next = static_cast<int>(std::max_element(says.begin(), says.end()) - says.begin());
    const Channels start = makeChannels(frames.size(), side, side);
    forEachNeighbour(grid, fits, next, [&](const WindowKernels& fit, double say) {
      for (size_t i = 0; i < start.size(); ++i) combine<float>(1, start[i], say / says[next], fit.kernels[i], context);
    });
    fits[next] = fitJointly(frames, windowOf(grid, next), reach, settings, start, stiffness, context);
  }

  BurstKernels found;
  for (size_t i = 0; i < frames.size(); ++i) {
    FrameKernels& frame = found.frames.emplace_back(FrameKernels{{side, side * nodes}, {}});
    for (int node = 0; node < nodes; ++node) {
      copyPlane(fits[node].kernels[i], frame.taps.slice(node, nodes));
      frame.weights.push_back(fits[node].weights[i]);
    }
  }
  for (const WindowKernels& fit : fits) {
    found.information.push_back(fit.information);
    found.noises.push_back(fit.noise);
    found.noiseShares.push_back(fit.noiseShare);
    found.misfits.push_back(fit.misfit);
  }
  return found;
}

}  // namespace deblur
