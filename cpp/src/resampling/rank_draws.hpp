// Samples from a copula, ranked and given the ties of the data.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "resampling/random.hpp"

namespace pickands {

/// Draws samples from a copula and keeps only their ranks.
class RankDraws {
 public:
  RankDraws(const PolygonCopula& copula, std::size_t rows, std::uint64_t seed);

  /// How many consecutive replicates of `rows` rows it pays to `prepare` at once.
  static std::size_t batch(std::size_t rows, const Context& context);
  /// Makes the random numbers of replicates `begin` to `end`, at most a batch, side by side. To
  /// draw those is then faster, and gives what it would have given anyway.
  void prepare(std::size_t begin, std::size_t end, const Context& context);

  /// For the rows of one replicate in the order of U, their places in the order of V.
  const std::uint32_t* draw(std::size_t replicate, Context& context);

 private:
  void rank_by_network(std::size_t replicate, const Context& context);
  void rank_by_radix(std::size_t replicate, Context& context);

  const PolygonCopula& copula_;
  std::size_t rows_;
  std::uint64_t seed_;
  /// The keys that a sorting network takes, or 0 if the rows are too many for one.
  std::uint32_t padded_;
  Buffer<Counts> network_;
  /// The random numbers of `prepared_` replicates from `first_` on.
  Buffer<std::uint64_t> words_;
  std::size_t first_ = 0;
  std::size_t prepared_ = 0;
  Buffer<std::uint64_t> items_;
  Buffer<std::uint64_t> scratch_;
  Buffer<std::uint32_t> position_;
};

}  // namespace pickands
