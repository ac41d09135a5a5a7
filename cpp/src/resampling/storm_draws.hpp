// Samples from a mixture of logistic storms, of which only the order in each column is kept.
#pragma once

#include <cstdint>
#include <vector>

#include "pickands/network.hpp"
#include "resampling/storm_sampler.hpp"

namespace pickands {

/// Draws samples and ranks them.
class StormDraws {
 public:
  StormDraws(const StormSampler& sampler, std::size_t rows, std::uint64_t seed);

  /// Each row's place in the order of each column, one column after another.
  const std::uint32_t* draw(std::size_t replicate, Context& context);

 private:
  const StormSampler& sampler_;
  std::size_t rows_;
  std::uint64_t seed_;
  StormBlock block_;
  Buffer<std::uint64_t> items_;
  Buffer<std::uint64_t> scratch_;
  Buffer<std::uint32_t> places_;
};

}  // namespace pickands
