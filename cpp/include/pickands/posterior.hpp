// One likelihood for all that is known of a column: exact, censored and interval readings.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// A positive shape is a heavy tail; for Pearson III it is the skewness. The Gumbel and the normal
/// distribution have no shape, and the Pareto one, of excesses, no location.
enum class Distribution : std::uint8_t { gev, gumbel, gen_logistic, normal, pearson, pareto };

/// Readings, each known to lie from `low` to `high`. An exact one has both equal and gives its
/// density; any other gives F(high) - F(low), and may have an infinite bound.
///
/// A point holds the location, the logarithm of the scale, the shape, and then a coefficient for
/// each covariate of the location and for each of that logarithm. Searches expect all of these to
/// be of order 1, so readings and covariates should be standardised.
struct Evidence {
  Distribution distribution = Distribution::gev;
  Doubles low, high;
  /// How many readings each stands for.
  Doubles counts;
  /// The covariates, reading by reading. Either may be empty.
  Doubles of_location, of_scale;
  /// Whether the location grows by the same factor as the scale.
  bool proportional = false;
  /// A normal prior on the shape. That of all else, and by default of the shape, is flat.
  double prior_mean = 0, prior_deviation = std::numeric_limits<double>::infinity();
};

/// The log likelihood less half the squared standard score of the shape under its prior, at each
/// of the points that lie one after the other. It is -infinity where a reading is impossible, and
/// for a shape at which the likelihood has no bound.
std::vector<double> log_posterior(const Evidence& evidence, Doubles points, Context& context);

struct Mode {
  std::vector<double> point;
  /// The negative Hessian there, row by row. A parameter that is fixed has a row of the identity.
  std::vector<double> information;
  double log_posterior = 0;
  /// Whether the point is a smooth local maximum.
  bool regular = false;
};

/// The local maximum that damped Newton steps reach from `start`.
Mode find_mode(const Evidence& evidence, Doubles start, Context& context);

}  // namespace pickands
