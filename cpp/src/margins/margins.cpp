// Standardises each sample, searches from several starts, and converts the best result back.
#include "pickands/margins.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "margins/newton.hpp"
#include "support/support.hpp"

namespace pickands {
namespace margins {
namespace {

constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
constexpr LawFit kNoFit{{kNan, kNan, kNan, kNan}, {kNan, kNan, kNan, kNan}, kNan};

/// Reorders `values`.
double quantile(std::vector<double>& values, double level) {
  const auto at = values.begin() + std::lround(level * real(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

/// Times less their mean, over their standard deviation.
struct Clock {
  explicit Clock(Doubles given) : times(given.begin(), given.end()) {
    if (times.empty()) return;
    const std::size_t n = times.size();
    mean = std::accumulate(times.begin(), times.end(), 0.0) / real(n);
    for (double& time : times) time -= mean;
    unit = std::sqrt(sum_of(n, [&](std::size_t i) { return times[i] * times[i]; }) / real(n));
    require(unit > 0 && std::isfinite(unit), "times must be finite and not all equal");
    for (double& time : times) time /= unit;
  }

  std::vector<double> times;
  double mean = 0, unit = 1;
};

/// The slope between the medians of the early and the late values, which outliers hardly move.
double resistant_slope(Doubles values, Doubles times) {
  std::array<std::vector<double>, 2> x, t;
  for (std::size_t i = 0; i < times.size(); ++i) {
    x[times[i] > 0].push_back(values[i]);
    t[times[i] > 0].push_back(times[i]);
  }
  if (x[0].empty() || x[1].empty()) return 0;
  return (quantile(x[1], 0.5) - quantile(x[0], 0.5)) / (quantile(t[1], 0.5) - quantile(t[0], 0.5));
}

/// A sample less its median and a first slope, over a spread that outliers hardly move.
struct Standardised {
  Standardised(Law law, Doubles given, Doubles times)
      : values(given.begin(), given.end()), slope(resistant_slope(given, times)) {
    for (std::size_t i = 0; i < times.size(); ++i) values[i] -= slope * times[i];
    std::vector<double> work = values;
    if (law != Law::pareto) centre = quantile(work, 0.5);
    for (double& value : work) value = std::abs(value - centre);
    work.erase(std::remove(work.begin(), work.end(), 0.0), work.end());
    if (work.empty()) return;
    spread = quantile(work, 0.5);
    for (double& value : values) value = (value - centre) / spread;
    const auto ends = std::minmax_element(values.begin(), values.end());
    least = *ends.first;
    most = *ends.second;
  }

  std::vector<double> values;
  double slope, centre = 0, spread = 0, least = 0, most = 0;
};

/// A law of this shape with the sample's median and spread, widened until no value is far out.
Vector start(Law law, const Standardised& sample, double shape) {
  const double rare = std::log(real(sample.values.size())) + 1;
  const double median = law == Law::pareto ? 0 : bent(-std::log(std::log(2.0)), shape);
  double scale = law == Law::pareto
                     ? 1 / bent(std::log(2.0), shape)
                     : std::max(1.3, sample.least / (bent(-std::log(rare), shape) - median));
  if (shape <= 0) scale = std::max(scale, sample.most / (bent(rare, shape) - median));
  return {-scale * median, std::log(scale), shape, 0};
}

bool inside(const Minimum& found) {
  const double shape = found.point.at[kShape];
  return found.regular && shape > -0.99 && shape < kMostShape - 0.01;
}

/// Follows the minimum towards a shape of -1, where the upper end meets the largest value.
Minimum approach_edge(const Problem& problem, Vector at, Free free, Context& context) {
  free[kShape] = false;
  Point point;
  for (const double gap : {1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9}) {
    at[kScale] += std::log((gap - 1) / at[kShape]);  // The upper end stays where it is.
    at[kShape] = gap - 1;
    point = minimise(problem, at, free, context).point;
    at = point.at;
  }
  return {point, false};
}

Minimum search(const Problem& problem, const Standardised& sample, const Free& free,
               Context& context) {
  const auto from = [&](double shape) {
    return minimise(problem, start(problem.law, sample, shape), free, context);
  };
  if (!free[kShape]) return from(0);
  Minimum best = from(0.1);
  // Only a short sample or an unusual shape leaves room for a second maximum.
  const double first = best.point.at[kShape];
  if (inside(best) && sample.values.size() >= 30 && first > -0.4 && first < 0.6) return best;
  const auto consider = [&](const Minimum& other) {
    if (inside(other) != inside(best) ? inside(other) : other.point.loss < best.point.loss) {
      best = other;
    }
  };
  for (const double shape : {-0.5, 0.0, 0.8, 2.0}) consider(from(shape));
  if (!inside(best)) {
    consider(approach_edge(problem, start(problem.law, sample, -0.9), free, context));
  }
  return best;
}

/// The standard error of a weighted sum of the parameters.
double standard_error(const Point& point, const Free& free, const Vector& weights) {
  Vector solved = weights;
  if (!solve(point.hessian, free, 0, solved)) return kNan;
  const double variance = std::inner_product(solved.begin(), solved.end(), weights.begin(), 0.0);
  return variance > 0 ? std::sqrt(variance) : kNan;
}

LawFit fit_one(Law law, Doubles values, Span<const std::int8_t> sides, const Clock& clock,
               Context& context) {
  const Standardised sample(law, values, clock.times);
  if (!(sample.most > sample.least && std::isfinite(sample.most - sample.least))) return kNoFit;
  const Free free{law != Law::pareto, true, law != Law::gumbel, !clock.times.empty()};
  const Minimum best = search({law, sample.values, sides, clock.times}, sample, free, context);
  const Point& point = best.point;
  if (!std::isfinite(point.loss)) return kNoFit;

  const double scale = sample.spread * std::exp(point.at[kScale]);
  const double slope = (sample.slope + sample.spread * point.at[kSlope]) / clock.unit;
  const double location = sample.centre + sample.spread * point.at[kLocation] - slope * clock.mean;
  const auto exact = sides.empty() ? static_cast<double>(values.size())
                                   : static_cast<double>(std::count(sides.begin(), sides.end(), 0));
  LawFit fit{{location, scale, point.at[kShape], slope},
             kNoFit.standard_errors,
             -point.loss - exact * std::log(sample.spread)};
  if (inside(best) && point.at[kShape] > -0.5) {
    fit.standard_errors = {scale * standard_error(point, free, {1, 0, 0, -clock.mean / clock.unit}),
                           scale * standard_error(point, free, {0, 1, 0, 0}),
                           standard_error(point, free, {0, 0, 1, 0}),
                           scale * standard_error(point, free, {0, 0, 0, 1}) / clock.unit};
  }
  return fit;
}

}  // namespace
}  // namespace margins

std::vector<LawFit> fit_law(Law law, const Observations& observations, Context& context) {
  const Doubles values = observations.values;
  const Span<const std::int8_t> sides = observations.sides;
  const std::size_t n = observations.size;
  require(n >= 3 && values.size() % n == 0, "samples must have equal sizes of at least 3");
  require(sides.empty() || sides.size() == values.size(), "each value needs a side");
  require(observations.times.empty() || (observations.times.size() == n && law != Law::pareto),
          "a trend needs a law with a location, and a time for each value of a sample");
  const double least = law == Law::pareto ? 0 : -1e300;
  require(
      std::all_of(values.begin(), values.end(), [&](double x) { return x >= least && x <= 1e300; }),
      "values must be finite, and excesses must not be negative");
  const margins::Clock clock(observations.times);
  std::vector<LawFit> fits(values.size() / n);
  context.run(fits.size(), 300 * real(n), [&](TaskQueue& queue) {
    for (std::size_t i = 0; queue.next(i);) {
      const auto own = sides.empty() ? sides : Span<const std::int8_t>(sides.data() + i * n, n);
      fits[i] = margins::fit_one(law, {values.data() + i * n, n}, own, clock, context);
    }
  });
  return fits;
}

}  // namespace pickands
