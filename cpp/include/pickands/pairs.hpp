// Estimates for many pairs of columns at once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/estimators.hpp"

namespace pickands {

/// The doubled average ranks of the columns of a table, with 0 for a missing value.
class RankTable {
 public:
  RankTable(Span<const Rank> ranks, std::size_t columns);

  /// The rows that two columns share, ranked among themselves and sorted, in O(n).
  std::vector<Rank> pair(std::size_t first, std::size_t second, Context& context) const;
  std::size_t rows() const { return rows_; }

 private:
  const Rank* ranks_;
  std::size_t rows_;
  std::size_t columns_;
};

/// What a `RankTable` views, from columns of `rows` values, one after another, with NaN for
/// missing.
std::vector<Rank> rank_table(Doubles values, std::size_t rows, Context& context);

struct PairEstimates {
  /// The number of complete rows of each pair.
  std::vector<std::uint32_t> rows;
  /// Spearman's correlation: exactly 1 for identical ranks, NaN if a column is constant.
  std::vector<double> correlation;
  /// One row of raw estimates per pair, NaN where the correlation is.
  std::vector<double> values;
};

/// `raw_estimate` for each pair of column numbers (rows of `pairs`).
PairEstimates estimate_pairs(const RankTable& table, Span<const std::uint32_t> pairs, Doubles t,
                             const Estimator& estimator, Context& context);

/// Spearman's correlation of two columns, as in `PairEstimates`.
double rank_correlation(const Sample& sample);

}  // namespace pickands
