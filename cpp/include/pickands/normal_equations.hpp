// Non-negative least squares from the normal equations.
#pragma once

#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// The x >= 0 that minimises |A x - b|, from A'A, A'b and an x >= 0 to start from.
///
/// Its cost does not grow with the rows of A, but it has only half the digits of an orthogonal
/// method, and stops where those run out. So it serves to find which unknowns are positive.
std::vector<double> solve_normal_equations(Doubles gram, Doubles products, Doubles start,
                                           Context& context);

}  // namespace pickands
