// The closed forms that the estimators for two columns and for any number share.
#pragma once

#include <cmath>
#include <limits>

#include "kernels/kernels.hpp"
#include "support/support.hpp"

namespace pickands {

inline void require_exponent(double k) { require(k >= 0 && k <= 1000, "k must lie in [0, 1000]"); }

/// Whether a column with this weight can decide a xi.
inline bool counts(double weight) { return weight > std::numeric_limits<double>::min(); }

inline double cfg_from_mean_log(double mean_log) {
  constexpr double kEuler = 0.57721566490153286061;
  return std::exp(-kEuler - mean_log);
}

/// The share of the minimum-distance estimate that some sorted xi, with their jumps, make up.
inline double md_from_sorted(const double* z, const double* jump, std::size_t count, double k,
                             const Context& context) {
  return (k + 1) * context.kernels().decay_sum(z, jump, count, k + 1);
}

/// E max_j U_j^(1 / w_j) is A / (1 + A), and `moment` is its estimate, the mean of exp(-xi). The
/// error that each U_j^(1 / w_j) makes in its own known mean is taken off. column_decay(j, rate) is
/// the mean of U_j^rate.
template <class Decay>
double madogram_from(double moment, Doubles w, const Decay& column_decay) {
  for (std::size_t j = 0; j < w.size(); ++j) {
    if (counts(w[j])) moment -= (column_decay(j, 1 / w[j]) - w[j] / (1 + w[j])) / real(w.size());
  }
  return moment / (1 - moment);
}

/// The root of mean exp(-(a + c) xi) - a / (2 a + c), with c = k + 1. That is convex and falls
/// from a positive value at 0, so Newton's method converges from any start. mean_decay(rate) is the
/// means of exp(-rate xi) and of xi exp(-rate xi).
template <class Decay>
double l2_from(double mean, double k, const Decay& mean_decay) {
  const double c = k + 1;
  double a = 1 / mean;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const auto [value, slope] = mean_decay(a + c);
    const double scale = 1 / (2 * a + c);
    const double step = (value - a * scale) / (slope + c * scale * scale);
    a = std::max(a + step, 0.0);
    if (std::abs(step) <= 1e-8 * std::min(a + 1e-8, 1.0)) return a;  // The error is its square.
  }
  throw std::domain_error("the l2 estimate did not converge; use a smaller k");
}

}  // namespace pickands
