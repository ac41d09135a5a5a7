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
};

Point evaluate(const Problem& problem, const Vector& at, Context& context);

}  // namespace pickands::margins
