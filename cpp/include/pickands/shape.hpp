// Makes a curve a valid Pickands function.
#pragma once

#include <vector>

#include "pickands/span.hpp"

namespace pickands {

/// Clips curves on the grid `t` (rows of `values`) to max(t, 1 - t) <= A <= 1, and replaces each
/// by its greatest convex minorant. The grid rises from 0 to 1.
std::vector<double> convex_minorant(Doubles t, Doubles values);

}  // namespace pickands
