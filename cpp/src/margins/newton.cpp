// Damped Newton steps with a line search, inside the range of shapes.
#include "margins/newton.hpp"

#include <algorithm>
#include <cmath>

#include "support/support.hpp"

namespace pickands::margins {
namespace {

constexpr int kMostSteps = 500, kMostHalvings = 50;
/// The longest step in each parameter. That of the location and the slope is in scales.
constexpr Vector kLongest{5, 2, 0.4, 5};
/// The squared distance from the minimum, in standard errors, at which the search ends.
constexpr double kClose = 1e-13;
/// With tied values the scale may shrink without end.
constexpr double kLeastLogScale = -100;

struct Direction {
  Vector step{};
  /// The fall in the loss that the gradient promises for the whole step.
  double fall = 0;
  bool newton = false;
};

/// Newton's step, turned towards the gradient as far as it takes to lead downhill.
Direction descent(const Point& point, const Free& free) {
  double ridge = 0;
  for (int attempt = 0; attempt < 40; ++attempt) {
    Direction found{point.gradient, 0, attempt == 0};
    if (solve(point.hessian, free, ridge, found.step)) {
      for (std::size_t j = 0; j < kParameters; ++j) {
        if (free[j]) found.fall += found.step[j] * point.gradient[j];
        found.step[j] = -found.step[j];
      }
      return found;
    }
    ridge = std::max(4 * ridge, 1e-6);
  }
  return {};
}

/// Moves `point` along `direction` to a lower loss, if there is one.
bool advance(const Problem& problem, const Direction& direction, Point& point, Context& context) {
  const Vector& step = direction.step;
  const double scale = std::exp(point.at[kScale]), shape = point.at[kShape];
  double length = 1;
  for (std::size_t j = 0; j < kParameters; ++j) {
    if (length * std::abs(step[j]) > kLongest[j]) length = kLongest[j] / std::abs(step[j]);
  }
  const double room = (step[kShape] > 0 ? kMostShape : kLeastShape) - shape;
  // A step that the bound cut short in the shape alone might lead uphill.
  if (room * step[kShape] > 0) length = std::min(length, room / step[kShape] * (1 + 1e-12));
  // So near the minimum, rounding hides the fall in the loss, but not that in the gradient.
  const double slack =
      direction.newton && direction.fall < 1e-6 ? 1e-12 * real(problem.values.size()) : 0;
  for (int halving = 0; halving < kMostHalvings; ++halving, length /= 2) {
    Vector at{point.at[kLocation] + length * step[kLocation] * scale,
              point.at[kScale] + length * step[kScale],
              std::clamp(shape + length * step[kShape], std::min(shape, kLeastShape), kMostShape),
              point.at[kSlope] + length * step[kSlope] * scale};
    if (at == point.at) break;
    if (step[kLocation] != 0) at[kLocation] = location_in_valley(problem, point, at);
    const Point next = evaluate(problem, at, context);
    if (next.loss < point.loss - 1e-4 * length * direction.fall + slack) {
      point = next;
      return true;
    }
  }
  return false;
}

}  // namespace

bool solve(const Matrix& hessian, const Free& free, double ridge, Vector& x) {
  Matrix root{};  // Cholesky's factor.
  for (std::size_t i = 0; i < kParameters; ++i) {
    if (!free[i]) {
      root[i][i] = 1;
      x[i] = 0;
      continue;
    }
    for (std::size_t j = 0; j <= i; ++j) {
      double rest = free[j] ? hessian[i][j] : 0;
      if (j == i) rest += ridge * (std::abs(rest) + 1e-3);
      for (std::size_t k = 0; k < j; ++k) rest -= root[i][k] * root[j][k];
      if (j == i && !(rest > 0 && std::isfinite(rest))) return false;
      root[i][j] = j == i ? std::sqrt(rest) : rest / root[j][j];
    }
    for (std::size_t k = 0; k < i; ++k) x[i] -= root[i][k] * x[k];
    x[i] /= root[i][i];
  }
  for (std::size_t i = kParameters; i-- > 0;) {
    for (std::size_t k = i + 1; k < kParameters; ++k) x[i] -= root[k][i] * x[k];
    x[i] /= root[i][i];
  }
  return true;
}

Minimum minimise(const Problem& problem, const Vector& start, const Free& free, Context& context) {
  Point point = evaluate(problem, start, context);
  for (int count = 0; count < kMostSteps && std::isfinite(point.loss); ++count) {
    Direction direction = descent(point, free);
    const bool blocked = (point.at[kShape] <= kLeastShape + 1e-9 && direction.step[kShape] < 0) ||
                         (point.at[kShape] >= kMostShape - 1e-9 && direction.step[kShape] > 0);
    if (blocked) {
      Free others = free;
      others[kShape] = false;
      direction = descent(point, others);
    }
    const bool regular = direction.newton && !blocked;
    if (!(direction.fall > kClose)) return {point, regular && direction.fall <= kClose};
    if (!advance(problem, direction, point, context)) {
      return {point, regular && direction.fall < 1e-6};
    }
    if (point.at[kScale] < kLeastLogScale) break;
    if (count % 8 == 7) context.check();
  }
  return {point, false};
}

}  // namespace pickands::margins
