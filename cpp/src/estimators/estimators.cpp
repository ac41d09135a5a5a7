// The raw estimates of A from two columns.
#include "pickands/estimators.hpp"

#include <cmath>

#include "estimators/curves.hpp"
#include "estimators/formulas.hpp"
#include "estimators/moments.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

/// Calls compute on the values of t in ascending order, and returns its results in their own.
template <class Compute>
std::vector<double> in_order(const Sample& sample, Doubles t, Context& context,
                             const Compute& compute) {
  sample.require_pair();
  require(t.size() <= kMaxRows, "too many values of t");
  require_unit(t, "t must lie in [0, 1]");
  if (std::is_sorted(t.begin(), t.end())) return compute(t);
  const auto order = sorted_by(t.size(), context, [&](std::size_t j) { return t[j]; });
  std::vector<double> values(t.size());
  for_rows(t.size(), context, [&](std::size_t j) { values[j] = t[order[j].row()]; });
  const std::vector<double> results = compute(values);
  for_rows(t.size(), context, [&](std::size_t j) { values[order[j].row()] = results[j]; });
  return values;
}

std::vector<double> estimate_ascending(const Sample& sample, Doubles t, const Estimator& estimator,
                                       Context& context) {
  if (estimator.method == Method::md) {
    const auto weights = jump_weights(sample.size(), Jumps::log, estimator.gamma, context);
    const auto run_sum = [&](const double* z, const double* weight, std::size_t count) {
      return md_from_sorted(z, weight, count, estimator.k, context);
    };
    return sum_along_curves(sample, t, weights, run_sum, context);
  }
  if (estimator.method == Method::cfg || estimator.method == Method::pickands) {
    const bool cfg = estimator.method == Method::cfg;
    auto values = mean_xi(sample, t, cfg, context);
    for (double& value : values) value = cfg ? cfg_from_mean_log(value) : 1 / value;
    return values;
  }
  std::vector<double> points(2 * t.size());
  for (std::size_t j = 0; j < t.size(); ++j) {
    points[2 * j] = 1 - t[j];
    points[2 * j + 1] = t[j];
  }
  return raw_estimate_simplex(sample, points, estimator, context);
}

double piecewise_sum(const Piecewise& f, const double* z, const double* weight, std::size_t count) {
  const std::size_t pieces = f.breaks.size() - 1;
  const std::size_t order = f.coefficients.size() / pieces;
  const double* inner = f.breaks.data() + 1;
  auto piece = static_cast<std::size_t>(std::upper_bound(inner, inner + pieces - 1, z[0]) - inner);
  double sum = 0;
  for (std::size_t i = 0; i < count; ++i) {
    while (piece + 1 < pieces && z[i] >= inner[piece]) ++piece;
    const double offset = z[i] - f.breaks[piece];
    double value = 0;
    for (std::size_t j = 0; j < order; ++j) {
      value = value * offset + f.coefficients[piece * order + j];
    }
    sum += weight[i] * value;
  }
  return sum;
}

}  // namespace

std::vector<double> raw_estimate(const Sample& sample, Doubles t, const Estimator& estimator,
                                 Context& context) {
  require_exponent(estimator.k);
  return in_order(sample, t, context, [&](Doubles ascending) {
    return estimate_ascending(sample, ascending, estimator, context);
  });
}

std::vector<double> curve_sum(const Sample& sample, Doubles t, const Piecewise& f, Jumps jumps,
                              double gamma, Context& context) {
  require(f.breaks.size() >= 2 && f.coefficients.size() % (f.breaks.size() - 1) == 0 &&
              std::is_sorted(f.breaks.begin(), f.breaks.end()),
          "a piecewise function needs ascending breaks and a row of coefficients per piece");
  const auto weights = jump_weights(sample.size(), jumps, gamma, context);
  const auto run_sum = [&](const double* z, const double* weight, std::size_t count) {
    return piecewise_sum(f, z, weight, count);
  };
  return in_order(sample, t, context, [&](Doubles ascending) {
    return sum_along_curves(sample, ascending, weights, run_sum, context);
  });
}

}  // namespace pickands
