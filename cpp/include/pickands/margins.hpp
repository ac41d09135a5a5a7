// Maximum likelihood for the distribution of one column.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// The generalised extreme-value law, the same with shape 0, and the generalised Pareto law of
/// excesses over 0. A positive shape is a heavy tail.
enum class Law : std::uint8_t { gev, gumbel, pareto };

/// Samples of equal size, one after the other.
struct Observations {
  Doubles values;
  std::size_t size = 0;
  /// Empty, or one for each value: -1 if the truth is at most the value, 1 if at least, else 0.
  Span<const std::int8_t> sides;
  /// Empty, or `size` times that all samples share: the location is then location + slope * time.
  Doubles times;
};

struct LawFit {
  /// Location, scale, shape and slope; 0 for those that the model lacks. All are NaN for a sample
  /// that is constant, or whose spread is beyond the range of a double.
  std::array<double, 4> parameters;
  /// From the observed information. NaN for a parameter that is not fitted, for all without a
  /// regular maximum, and for all at a shape of -1/2 or less (Smith 1985).
  std::array<double, 4> standard_errors;
  double log_likelihood;
};

/// Fits each sample. The likelihood has no bound for shapes under -1, nor for large ones, so the
/// estimate is the best local maximum with a shape between -1 and 5, or else the best point found.
std::vector<LawFit> fit_law(Law law, const Observations& observations, Context& context);

}  // namespace pickands
