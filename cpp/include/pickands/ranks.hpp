// Ranks, which every estimator and test takes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <variant>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// Twice a rank, so that average ranks are whole numbers too.
using Rank = std::uint32_t;

/// Four times this fits 32 bits, which is the most that any count needs.
constexpr std::size_t kMaxRows = 1'000'000'000;

enum class Ties : std::uint8_t { average, max, min };

using Column = std::variant<const double*, const std::int64_t*, const std::uint64_t*>;

/// The doubled ranks of columns of `rows` values, one column after another. NaN is refused.
std::vector<Rank> rank_columns(const std::vector<Column>& columns, std::size_t rows, Ties ties,
                               Context& context);

/// The same with the rows sorted, as `sort_rows` would leave them: what a `Sample` views.
std::vector<Rank> rank_rows(const std::vector<Column>& columns, std::size_t rows, Ties ties,
                            Context& context);

struct SortedRows {
  std::vector<Rank> ranks;
  /// Where each row came from.
  std::vector<std::uint32_t> order;
};

/// Puts rows of ranks in lexicographic order, so that nothing depends on the order they came in.
SortedRows sort_rows(Span<const Rank> ranks, std::size_t dimension, Context& context);

/// A checked view of doubled ranks, column after column, with the rows sorted by `sort_rows`.
class Sample {
 public:
  Sample(Span<const Rank> ranks, std::size_t dimension);

  std::size_t size() const { return size_; }
  std::size_t dimension() const { return dimension_; }
  const Rank* column(std::size_t j) const { return ranks_ + j * size_; }
  /// The pseudo-observation: rank / (n + 1).
  double unit(Rank rank) const { return rank / (2.0 * static_cast<double>(size_ + 1)); }
  /// Throws unless there are exactly two columns.
  void require_pair() const;

 private:
  const Rank* ranks_;
  std::size_t size_;
  std::size_t dimension_;
};

}  // namespace pickands
