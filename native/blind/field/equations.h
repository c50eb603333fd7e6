#pragma once

#include "blind/field/sample.h"

namespace deblur {

// The normal equations of a field's taps. Block (n, m) of the Gram matrix is a convolution with the correlation of the
// sharp gradients under node n's weight with those under node m's, and only neighbours overlap. It ignores the samples'
// weights, so it is an upper bound, and a step taken with it from the exact slope never overshoots.
struct NodeEquations {
  // The node itself, and the neighbours that come after it: a step right and a step down for each.
  static constexpr int links = 5;
  static constexpr int linkSteps[links][2] = {{0, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}};

  Plane<double> correlations[links];  // with lag zero in the middle
  double variances[links] = {};       // what the uncertainty of the sharp gradients adds at lag zero
};

// The node that a link leads to, or −1 past the grid.
inline int linkedNode(const KernelField& field, int node, int link) {
  const int column = node % field.columns + NodeEquations::linkSteps[link][0];
  const int row = node / field.columns + NodeEquations::linkSteps[link][1];
  return column >= 0 && column < field.columns && row < field.rows ? row * field.columns + column : -1;
}

std::vector<NodeEquations> gramOf(const std::vector<FieldSample>& samples, const KernelField& field,
                                  const Context& context);

// For each node, the correlation of its sharp gradients with the weighted residual: the way downhill.
std::vector<Plane<double>> descentOf(const std::vector<FieldSample>& samples, const KernelField& field,
                                     const Context& context);

}  // namespace deblur
