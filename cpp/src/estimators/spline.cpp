// A(t) is 1 less the integral of min(t, s)(1 - max(t, s)) A''(ds). It is valid when A'' is not
// negative and the slopes at the ends lie within 1, so a fit is non-negative least squares.
#include "estimators/spline.hpp"

#include <cmath>
#include <utility>

#include "support/nnls.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

/// The weight of the rows that bound the slopes. They then hold to about 1e-10; a rescaling does
/// the rest.
constexpr double kConstraint = 1e4;

std::size_t piece_of(Doubles knots, double t) {
  const double* inner = knots.begin() + 1;
  return static_cast<std::size_t>(std::upper_bound(inner, knots.end() - 1, t) - inner);
}

/// 1 - A(t) for a unit mass of A'' spread over [left, right].
double dip(double t, double left, double right) {
  const double inside = std::clamp(t - left, 0.0, right - left);
  const double past = inside * inside / (2 * (right - left)) + std::max(t - right, 0.0);
  return t * (1 - (left + right) / 2) - past;
}

/// The mass of A'' on each piece.
std::vector<double> fit_masses(Doubles t, Doubles values, Doubles knots) {
  const std::size_t rows = t.size();
  const std::size_t pieces = knots.size() - 1;
  const auto centre = [&](std::size_t j) { return (knots[j] + knots[j + 1]) / 2; };
  std::vector<std::vector<double>> columns(pieces + 2, std::vector<double>(rows + 2));
  std::vector<double> target(rows + 2, kConstraint);
  for (std::size_t i = 0; i < rows; ++i) {
    const std::size_t before = i == 0 ? 0 : i - 1;
    const std::size_t after = std::min(i + 1, rows - 1);
    const double root = std::sqrt((t[after] - t[before]) / real(after - before));
    target[i] = root * (1 - values[i]);
    for (std::size_t j = 0; j < pieces; ++j)
      columns[j][i] = root * dip(t[i], knots[j], knots[j + 1]);
  }
  for (std::size_t j = 0; j < pieces; ++j) {
    columns[j][rows] = kConstraint * (1 - centre(j));
    columns[j][rows + 1] = kConstraint * centre(j);
  }
  // The slack: atoms of the spectrum at 0 and 1.
  columns[pieces][rows] = columns[pieces + 1][rows + 1] = kConstraint;
  auto masses = nonnegative_least_squares(std::move(columns), std::move(target));
  masses.resize(pieces);
  const double steepest =
      std::max({1.0, sum_of(pieces, [&](std::size_t j) { return (1 - centre(j)) * masses[j]; }),
                sum_of(pieces, [&](std::size_t j) { return centre(j) * masses[j]; })});
  for (double& mass : masses) mass /= steepest;
  return masses;
}

}  // namespace

double interpolate(Doubles knots, Doubles values, double t) {
  const std::size_t j = piece_of(knots, t);
  if (t >= knots[j + 1]) return values[j + 1];
  return values[j] + (values[j + 1] - values[j]) / (knots[j + 1] - knots[j]) * (t - knots[j]);
}

Spline::Spline(Doubles t, Doubles values, Doubles knots) : knots_(knots.begin(), knots.end()) {
  const auto masses = fit_masses(t, values, knots);
  for (const double knot : knots) {
    const auto part = [&](std::size_t j) { return masses[j] * dip(knot, knots[j], knots[j + 1]); };
    values_.push_back(clip(knot, 1 - sum_of(masses.size(), part)));
  }
  for (std::size_t j = 0; j < masses.size(); ++j) {
    curvature_.push_back(masses[j] / (knots[j + 1] - knots[j]));
  }
}

std::vector<double> Spline::operator()(Doubles t) const {
  std::vector<double> values(t.size());
  for (std::size_t i = 0; i < t.size(); ++i) {
    const std::size_t j = piece_of(knots_, t[i]);
    const double sag = curvature_[j] / 2 * (t[i] - knots_[j]) * (knots_[j + 1] - t[i]);
    values[i] = clip(t[i], interpolate(knots_, values_, t[i]) - sag);
  }
  return values;
}

}  // namespace pickands
