#include "operators/field.h"

#include <map>

namespace deblur {

NodePair nodesAround(double position, int frameSize, int nodes) {
  const double place = std::clamp((position + 0.5) * nodes / frameSize - 0.5, 0.0, nodes - 1.0);
  const int first = static_cast<int>(place);
  return {first, std::min(first + 1, nodes - 1), place - first};
}

std::vector<NodeRun> nodeRuns(int start, int count, int frameSize, int nodes, bool wraps) {
  std::vector<NodeRun> runs;
  std::map<int, size_t> latest;
  const auto extend = [&](int node, int at, double weight) {
    if (weight == 0) return;
    const auto found = latest.find(node);
    if (found == latest.end() || runs[found->second].begin + runs[found->second].size() != at) {
      latest[node] = runs.size();
      runs.push_back({node, at, {}});
    }
    runs[latest[node]].weights.push_back(weight);
  };
  for (int at = 0; at < count; ++at) {
    const int position = wraps ? foldIndex(start + at, frameSize, Boundary::periodic) : start + at;
    const NodePair pair = nodesAround(position, frameSize, nodes);
    extend(pair.first, at, 1 - pair.share);
    extend(pair.second, at, pair.share);
  }
  return runs;
}

}  // namespace deblur
