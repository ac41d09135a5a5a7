// With w = (x - location) / scale, the variate g = log(1 + shape * w) / shape is standard Gumbel
// under the GEV and standard exponential under the Pareto law. Each term is a function of g.
#include "margins/likelihood.hpp"

#include <cmath>
#include <limits>

#include "support/support.hpp"

namespace pickands::margins {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// A function's value and its first two derivatives.
struct Jet {
  double value, first, second;
};

/// g as a function of the shape, where q = w / (1 + shape * w).
Jet variate(double w, double q, double shape) {
  const double a = shape * w;
  if (std::abs(a) < 4e-3) {  // The closed forms cancel.
    return {w * (1 + a * (-1. / 2 + a * (1. / 3 + a * (-1. / 4 + a * (1. / 5 - a / 6))))),
            w * w * (-1. / 2 + a * (2. / 3 + a * (-3. / 4 + a * (4. / 5 - a * (5. / 6))))),
            w * w * w * (2. / 3 + a * (-3. / 2 + a * (12. / 5 - a * (10. / 3))))};
  }
  const double inverse = 1 / shape;
  const double g = std::log1p(a) * inverse;
  const double first = (q - g) * inverse;
  return {g, first, -(q * q + 2 * first) * inverse};
}

/// -log(1 - exp(-h)), for a function h of g.
Jet complement(const Jet& h) {
  const double odds = 1 / std::expm1(h.value);
  const double first = -odds * h.first;
  return {-std::log(-std::expm1(-h.value)), first, first * (first - h.first) - odds * h.second};
}

/// A value's term as a function of g, without the logarithm of the scale.
Jet term(Law law, int side, double g, double shape) {
  if (law == Law::pareto) {
    if (side == 0) return {(1 + shape) * g, 1 + shape, 0};
    return side > 0 ? Jet{g, 1, 0} : complement({g, 1, 0});
  }
  const double e = std::exp(-g);
  if (side == 0) return {(1 + shape) * g + e, 1 + shape - e, e};
  if (side < 0) return {e, -e, e};
  if (g > 40) return {g, 1, 0};
  return g < -6 ? Jet{0, 0, 0} : complement({e, -e, e});
}

}  // namespace

Point evaluate(const Problem& problem, const Vector& at, Context& context) {
  const double shape = at[kShape], per_scale = std::exp(-at[kScale]);
  const bool trend = !problem.times.empty();
  double loss = 0, exact = 0, least = kInfinity;
  std::size_t nearest = 0;
  Vector d{};
  Matrix h{};
  for_rows(problem.values.size(), context, [&](std::size_t i) {
    const int side = problem.sides.empty() ? 0 : int{problem.sides[i]};
    const double time = trend ? problem.times[i] : 0;
    const double w = (problem.values[i] - at[kLocation] - at[kSlope] * time) * per_scale;
    const double u = 1 + shape * w;
    if (!(u > 0)) {
      // Beyond an end of the range, only a bound that faces the range is possible: it is certain.
      if (!(side * shape > 0)) loss = kInfinity;
      return;
    }
    if (u < least && side * shape <= 0) {
      least = u;
      nearest = i;
    }
    const double r = 1 / u, q = w * r;
    const Jet g = variate(w, q, shape);
    const Jet f = term(problem.law, side, g.value, shape);
    // An exact value's term holds the shape outside g too, as shape * g.
    const double own = side == 0 ? 1 : 0;
    const double bend = f.second * g.first + own;
    const double by_location = -f.first * r;
    const double location_location = (f.second - f.first * shape) * r * r;
    const double location_scale = (f.second * q + f.first * r) * r;
    const double location_shape = (f.first * q - bend) * r;
    exact += own;
    loss += f.value;
    d[kLocation] += by_location;
    d[kScale] -= f.first * q;
    d[kShape] += f.first * g.first + own * g.value;
    h[kLocation][kLocation] += location_location;
    h[kScale][kLocation] += location_scale;
    h[kScale][kScale] += location_scale * w;
    h[kShape][kLocation] += location_shape;
    h[kShape][kScale] += location_shape * w;
    h[kShape][kShape] += (bend + own) * g.first + f.first * g.second;
    if (trend) {
      d[kSlope] += by_location * time;
      h[kSlope][kLocation] += location_location * time;
      h[kSlope][kScale] += location_scale * time;
      h[kSlope][kShape] += location_shape * time;
      h[kSlope][kSlope] += location_location * time * time;
    }
  });
  loss += exact * at[kScale];
  d[kScale] += exact;
  if (!std::isfinite(loss)) loss = kInfinity;
  return {at, loss, d, h, nearest};
}

double bent(double g, double shape) { return shape == 0 ? g : std::expm1(shape * g) / shape; }

double location_in_valley(const Problem& problem, const Point& from, const Vector& to) {
  const Vector& at = from.at;
  const double value = problem.values[from.nearest], scale = std::exp(at[kScale]);
  const double time = problem.times.empty() ? 0 : problem.times[from.nearest];
  const double w = (value - at[kLocation] - at[kSlope] * time) / scale;
  const double u = 1 + at[kShape] * w;
  if (!(at[kShape] > 0 && u > 0 && u < 0.3)) return to[kLocation];
  const Jet g = variate(w, w / u, at[kShape]);
  const double shift = (to[kLocation] - at[kLocation] + (to[kSlope] - at[kSlope]) * time) / scale;
  const double next =
      g.value - (shift + w * (to[kScale] - at[kScale])) / u + g.first * (to[kShape] - at[kShape]);
  return value - to[kSlope] * time - std::exp(to[kScale]) * bent(next, to[kShape]);
}

}  // namespace pickands::margins
