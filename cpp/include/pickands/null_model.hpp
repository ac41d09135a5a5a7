// The extreme-value copula from which samples like the data are drawn.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/ranks.hpp"

namespace pickands {

/// A piecewise linear Pickands function: what a `PolygonCopula` is made from.
struct Polygon {
  std::vector<double> knots, values;
};

/// A smooth, valid fit to the corrected CFG estimate, as a polygon fine enough to stand for it.
/// It allows for the bias that ties cause; without ties the seed plays no part.
Polygon fit_null_model(const Sample& sample, std::uint64_t seed, Context& context);

// The steps of that fit which also serve a fit to another estimate.

struct ModelGrids {
  /// Of the spline: quantiles of the angles.
  std::vector<double> knots;
  /// Where the estimate is taken.
  std::vector<double> t;
  /// Of the polygon.
  std::vector<double> corners;
};

/// The grids for rows with these values of log V / log(UV).
ModelGrids model_grids(Doubles angles, Context& context);

/// The draws whose mean estimate measures the bias that ties cause.
constexpr std::size_t kBiasDraws = 24;

/// How often to correct that bias, where n times the sum of the cubed shares of the tied values,
/// less what it is without ties, is `load`.
std::size_t bias_rounds(double load);

/// If `polygon` is near perfect dependence, it is strengthened until its samples, given the ties of
/// the data, are as concordant as the data. There the estimate from rounded data hardly moves with
/// A, and overstates it, but Kendall's tau still does move.
Polygon match_concordance(const Sample& sample, const Polygon& polygon, std::uint64_t seed,
                          Context& context);

}  // namespace pickands
