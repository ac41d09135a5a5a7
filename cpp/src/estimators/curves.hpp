// Sums over the sorted xi(t), on which the minimum-distance estimators rest.
#pragma once

#include <functional>
#include <vector>

#include "pickands/estimators.hpp"

namespace pickands {

/// The weights of the sorted xi.
std::vector<double> jump_weights(std::size_t n, Jumps jumps, double gamma, Context& context);

/// Gives the share of a sum that `count` ascending values z with their weights make up.
using RunSum = std::function<double(const double* z, const double* weight, std::size_t count)>;

/// At each of the ascending t, the sum of `run_sum` over the sorted xi(t), a piece at a time.
///
/// No sorting is needed: the rows whose xi comes from one column are in that column's order
/// already, so the sorted xi are a merge of two runs.
std::vector<double> sum_along_curves(const Sample& sample, Doubles t, Doubles weights,
                                     const RunSum& run_sum, Context& context);

}  // namespace pickands
