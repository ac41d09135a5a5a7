// Newton's method with safeguards, for the loss of a margin.
#pragma once

#include <array>

#include "margins/likelihood.hpp"

namespace pickands::margins {

/// The shapes that the search may visit.
constexpr double kLeastShape = -0.999, kMostShape = 5;

/// Which parameters are fitted.
using Free = std::array<bool, kParameters>;

struct Minimum {
  Point point;
  /// Whether the gradient is zero and the Hessian positive, in all free parameters.
  bool regular = false;
};

Minimum minimise(const Problem& problem, const Vector& start, const Free& free, Context& context);

/// Replaces x by the solution y of (hessian + ridge) y = x in the free parameters, and by 0 in the
/// others. The ridge is relative to the diagonal. False if the matrix is not positive.
bool solve(const Matrix& hessian, const Free& free, double ridge, Vector& x);

}  // namespace pickands::margins
