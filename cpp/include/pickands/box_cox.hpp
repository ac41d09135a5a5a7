// The inverse Box-Cox transform (exp(shape z) - 1) / shape, which takes a Gumbel variate to a
// standard GEV one, a logistic to a generalised logistic, and an exponential to a Pareto.
#pragma once

#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// The transform of all z, in a row for each shape.
std::vector<double> inverse_box_cox(Doubles z, Doubles shapes, Context& context);

struct SkewMatch {
  /// One row of rising variates for each L-skewness that is wanted.
  Doubles variates, skews;
  /// The three rows whose products with sorted values are the first three L-moments.
  Doubles weights;
  /// The limits of the shape.
  double least, greatest;
};

/// For each row: the shape under which the transform has the wanted L-skewness, or the limit that
/// is nearest to it; and the transform's mean and L-scale.
std::vector<double> match_skews(const SkewMatch& match, Context& context);

}  // namespace pickands
