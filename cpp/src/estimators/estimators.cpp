// The raw estimates of A from two columns.
#include "pickands/estimators.hpp"

#include <cmath>

#include "estimators/condensed.hpp"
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

double condensed_madogram(double t, const Condensed& sample, const Kernels& kernels) {
  const auto decay = [&](const Nodes& nodes, double rate) {
    return kernels.decay_sum(nodes.z.data(), nodes.weight.data(), nodes.z.size(), rate);
  };
  const std::array<double, 2> w{1 - t, t};
  return madogram_from(decay(sample.xi[0], 1) + decay(sample.xi[1], 1), {w.data(), w.size()},
                       [&](std::size_t j, double rate) { return decay(sample.columns[j], rate); });
}

double condensed_l2(double k, const Condensed& sample, const Kernels& kernels) {
  std::vector<double> terms(std::max(sample.xi[0].z.size(), sample.xi[1].z.size()));
  const auto mean_decay = [&](double rate) {
    std::array<double, 2> means{};
    for (const Nodes& nodes : sample.xi) {
      const std::size_t count = nodes.z.size();
      kernels.decay(nodes.z.data(), count, rate, terms.data());
      for (std::size_t i = 0; i < count; ++i) terms[i] *= nodes.weight[i];
      means[0] += sum_of(count, [&](std::size_t i) { return terms[i]; });
      means[1] += sum_of(count, [&](std::size_t i) { return nodes.z[i] * terms[i]; });
    }
    return means;
  };
  return l2_from(mean_decay(0)[1], k, mean_decay);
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
  if (worth_condensing(sample, t.size())) {
    const auto compute = [&](double at, const Condensed& condensed) {
      return estimator.method == Method::l2
                 ? condensed_l2(estimator.k, condensed, context.kernels())
                 : condensed_madogram(at, condensed, context.kernels());
    };
    return from_condensed(sample, t, compute, context);
  }
  std::vector<double> points(2 * t.size());
  for (std::size_t j = 0; j < t.size(); ++j) {
    points[2 * j] = 1 - t[j];
    points[2 * j + 1] = t[j];
  }
  return raw_estimate_simplex(sample, points, estimator, context);
}

void require_pieces(const Piecewise& f) {
  require(f.breaks.size() >= 2 && f.coefficients.size() % (f.breaks.size() - 1) == 0 &&
              std::is_sorted(f.breaks.begin(), f.breaks.end()),
          "a piecewise function needs ascending breaks and a row of coefficients per piece");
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
  require_pieces(f);
  const auto weights = jump_weights(sample.size(), jumps, gamma, context);
  const auto run_sum = [&](const double* z, const double* weight, std::size_t count) {
    return piecewise_sum(f, z, weight, count);
  };
  return in_order(sample, t, context, [&](Doubles ascending) {
    return sum_along_curves(sample, ascending, weights, run_sum, context);
  });
}

std::vector<double> smooth_mean(const Sample& sample, Doubles t, const Piecewise& f,
                                Context& context) {
  if (!worth_condensing(sample, t.size())) return curve_sum(sample, t, f, Jumps::equal, 1, context);
  require_pieces(f);
  const auto compute = [&](double, const Condensed& condensed) {
    double mean = 0;
    for (const Nodes& nodes : condensed.xi) {
      if (nodes.z.empty()) continue;
      mean += piecewise_sum(f, nodes.z.data(), nodes.weight.data(), nodes.z.size());
    }
    return mean;
  };
  return in_order(sample, t, context, [&](Doubles ascending) {
    return from_condensed(sample, ascending, compute, context);
  });
}

}  // namespace pickands
