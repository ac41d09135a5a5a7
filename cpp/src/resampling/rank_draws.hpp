// Samples from a copula, ranked and given the ties of the data.
#pragma once

#include <cstdint>
#include <vector>

#include "resampling/random.hpp"

namespace pickands {

/// Draws samples from a copula and keeps only their ranks.
class RankDraws {
 public:
  RankDraws(const PolygonCopula& copula, std::size_t rows, std::uint64_t seed);

  /// For the rows of one replicate in the order of U, their places in the order of V.
  const std::uint32_t* draw(std::size_t replicate, Context& context);

 private:
  void sort(Context& context);

  const PolygonCopula& copula_;
  std::size_t rows_;
  std::uint64_t seed_;
  Buffer<std::uint64_t> items_;
  Buffer<std::uint64_t> scratch_;
  Buffer<std::uint32_t> position_;
};

}  // namespace pickands
