// A mixture of logistic storms: its stable tail dependence function, and samples from it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// The copula with l(x) = sum_k (sum_j (w_kj x_j)^theta_k)^(1 / theta_k).
struct Storms {
  /// w, with one row for each storm. Each column adds up to 1.
  Doubles shares;
  /// theta, from 1 to infinity.
  Doubles strengths;
};

/// l at each row of `points`. Here and in the next, the shares need not add up to 1.
std::vector<double> storm_tail(const Storms& storms, Doubles points, Context& context);

/// The terms of that sum, with one row for each storm.
std::vector<double> storm_terms(const Storms& storms, Doubles points, Context& context);

/// -log U of a sample, one column after another.
std::vector<double> sample_storms(const Storms& storms, std::size_t rows, std::uint64_t seed,
                                  Context& context);

/// The random numbers of one storm in each row of a sample.
struct StormVariates {
  /// Standard exponential: one row for each column of which the storm has a share.
  Doubles own;
  /// Uniform on (0, 1] and standard exponential, for the stable factor. Empty at the strength 1.
  Doubles angles, waits;
};

/// Raises -log(-log U), one column after another in `scores`, to the values of one storm.
void add_storm(Doubles shares, double strength, const StormVariates& variates, Span<double> scores,
               Context& context);

}  // namespace pickands
