// A few thousand weighted values that stand for all the xi(t) in the mean of a smooth function.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "pickands/ranks.hpp"

namespace pickands {

/// Ascending values with weights, some of which may be negative.
struct Nodes {
  std::vector<double> z, weight;
};

/// The sum of weight f(z) over nodes equals the sum of f over the rows that they stand for, divided
/// by n. That holds to rounding for any f that is analytic and moderate in the right half-plane:
/// exp(-r z) at any rate, logarithms, low powers, and their integrals.
struct Condensed {
  /// The xi(t) that the first column decides, and those that the second does.
  std::array<Nodes, 2> xi;
  /// All the -log U, and all the -log V.
  std::array<Nodes, 2> columns;
};

/// Whether condensing is quicker than visiting every row at each of `points` values of t.
inline bool worth_condensing(const Sample& sample, std::size_t points) {
  return sample.size() >= 8192 && points >= 8;
}

/// compute(t, the sample condensed at t) for each of the ascending t, on any of the threads.
std::vector<double> from_condensed(const Sample& sample, Doubles t,
                                   const std::function<double(double, const Condensed&)>& compute,
                                   Context& context);

}  // namespace pickands
