// The rows that lie at or below given points: the empirical copula and its slopes.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"

namespace pickands {

/// Runs the counting kernel on memory that it keeps between runs.
class Counter {
 public:
  explicit Counter(std::size_t size) : bits_(size / 64 + 1), counters_(size / 32 + 128) {}
  /// Fills in the memory and the context of `sweep`, and runs it.
  void run(CountSweep sweep, Context& context);

 private:
  std::vector<std::uint64_t> bits_;
  std::vector<std::int32_t> counters_;
};

/// The sets of rows at or below each of some points.
class Orthants {
 public:
  /// `points` has one row per point. `margins` must outlive this.
  Orthants(const std::vector<Margin>& margins, Doubles points, Context& context);

  std::size_t size() const { return size_; }
  /// The number of rows at or below point q in column j alone.
  std::uint32_t cut(std::size_t q, std::size_t j) const { return cuts_[q * margins_->size() + j]; }
  /// The points in the order of their first coordinate. Two columns only.
  const std::vector<CountQuery>& queries() const { return queries_; }

  /// The number of rows in each set.
  std::vector<std::uint32_t> counts(Context& context) const;
  /// The sum of `weights` over each set. `tree` is working memory of n + 1 entries.
  void sums(const Lanes* weights, Lanes* tree, Lanes* out, Context& context) const;

 private:
  /// Flags the rows of set q, which all lie before the returned row.
  std::size_t flag(std::size_t q, std::uint8_t* flags) const;

  const std::vector<Margin>* margins_;
  std::size_t size_;
  std::vector<std::uint32_t> cuts_;
  std::vector<CountQuery> queries_;
};

/// What happens to the window [u - h, u + h] where it leaves [0, 1].
enum class Window : std::uint8_t { clamped, moved_inward };

/// The differences of C_n across that window over 2 h, with h = n^(-1/2). Laid out as `points` is.
std::vector<double> partial_derivatives(const std::vector<Margin>& margins, Doubles points,
                                        Window window, Context& context);

}  // namespace pickands
