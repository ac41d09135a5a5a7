// Least squares with unknowns that cannot be negative.
#pragma once

#include <vector>

namespace pickands {

/// The x >= 0 that minimises |sum of x_j columns_j - target|.
std::vector<double> nonnegative_least_squares(std::vector<std::vector<double>> columns,
                                              std::vector<double> target);

}  // namespace pickands
