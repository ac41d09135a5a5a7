// The default test for extreme-value dependence between two columns.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pickands/bootstrap.hpp"
#include "pickands/pairs.hpp"
#include "pickands/stages.hpp"

namespace pickands {

/// The grid of the calibrated test's residuals.
constexpr FieldGrid kCalibratedGrid{1.5, 0.95, 0.025};

struct Component {
  double statistic = 0;
  /// Taken alone, without allowing for the other components.
  double pvalue = 1;
};

/// The statistic is -log of the least weighted p-value of the components.
struct CalibratedTest : Bootstrap {
  /// (1 + the number of replicates that reach the statistic) / (1 + the number of replicates).
  double pvalue = 1;
  Component residual, moment, concordance;
};

/// Fits the null model, and judges three statistics against its draws, which are given the ties of
/// the data. The order of the two columns does not matter. An adaptive test gives what a fixed one
/// does with as many replicates as it used.
CalibratedTest calibrated_test(const Sample& sample, const Resampling& resampling,
                               Context& context);

/// Its last step. Entry 0 of each array is the data's and the rest are the draws': a sum of
/// squares, a standardised moment, and a p-value for negative dependence, whose statistic is
/// `concordance`.
CalibratedTest combine(Doubles squares, Doubles moment, double concordance, Doubles p_negative,
                       Context& context);

struct PairTests {
  std::vector<double> pvalues;
  /// The number that each pair used.
  std::vector<std::uint32_t> replicates;
};

/// `calibrated_test` for each pair of column numbers (rows of `pairs`), all with the same seed.
/// The observer is told the share of the pairs that is done.
PairTests test_pairs(const RankTable& table, Span<const std::uint32_t> pairs,
                     const Resampling& resampling, Context& context);

}  // namespace pickands
