// Samples from a mixture of logistic storms, of which only the order in each column is kept.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pickands/network.hpp"
#include "resampling/storm_sampler.hpp"

namespace pickands {

/// Draws samples and ranks them.
class StormDraws {
 public:
  StormDraws(const StormSampler& sampler, std::size_t rows, std::uint64_t seed);

  /// Small samples are drawn so many at a time, from one stream, which keeps the vectors full.
  static std::size_t group(std::size_t rows) {
    return std::max<std::size_t>(StormBlock::kRows / rows, 1);
  }

  /// Each row's place in the order of each column, one column after another.
  const std::uint32_t* draw(std::size_t replicate, Context& context);

 private:
  /// Turns the keys of a column into places.
  void rank(std::uint32_t* column, Context& context);

  const StormSampler& sampler_;
  std::size_t rows_;
  std::uint64_t seed_;
  StormBlock block_;
  /// The group that `block_` holds, if the samples are small.
  std::optional<std::size_t> held_;
  Buffer<std::uint64_t> items_;
  Buffer<std::uint64_t> scratch_;
  Buffer<std::uint32_t> places_;
};

}  // namespace pickands
