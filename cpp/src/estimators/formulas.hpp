// The closed forms that the estimators for two columns and for any number share.
#pragma once

#include <cmath>

#include "kernels/kernels.hpp"
#include "support/support.hpp"

namespace pickands {

inline void require_exponent(double k) { require(k >= 0 && k <= 1000, "k must lie in [0, 1000]"); }

inline double cfg_from_mean_log(double mean_log) {
  constexpr double kEuler = 0.57721566490153286061;
  return std::exp(-kEuler - mean_log);
}

/// The share of the minimum-distance estimate that some sorted xi, with their jumps, make up.
inline double md_from_sorted(const double* z, const double* jump, std::size_t count, double k,
                             const Context& context) {
  return (k + 1) * context.kernels().decay_sum(z, jump, count, k + 1);
}

}  // namespace pickands
