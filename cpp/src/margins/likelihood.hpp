// The negative log-likelihood of one sample, with its first two derivatives.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "pickands/margins.hpp"

namespace pickands::margins {

/// The places of the parameters. The scale is held as its logarithm.
enum Parameter : std::uint8_t { kLocation, kScale, kShape, kSlope };
constexpr std::size_t kParameters = 4;
using Vector = std::array<double, kParameters>;
using Matrix = std::array<Vector, kParameters>;

/// One sample, as in `Observations`.
struct Problem {
  Law law;
  Doubles values;
  Span<const std::int8_t> sides;
  Doubles times;
};

/// The loss at a point. Derivatives in the location and the slope are per unit of the scale at
/// that point, so that all are of one size.
struct Point {
  Vector at{};
  /// Infinite where a value is impossible.
  double loss = 0;
  Vector gradient{};
  /// Only the lower triangle is filled.
  Matrix hessian{};
  /// The value that is nearest to the end of the law's range.
  std::size_t nearest = 0;
};

Point evaluate(const Problem& problem, const Vector& at, Context& context);

/// The standard value whose variate is g.
double bent(double g, double shape);

/// The location of `to`, corrected so that the variate of the nearest value changes linearly from
/// `from`. Near the end of the range the loss has a curved valley, which straight steps leave.
double location_in_valley(const Problem& problem, const Point& from, const Vector& to);

}  // namespace pickands::margins
