// The check of the weights that resamples give to blocks.
#pragma once

#include <algorithm>
#include <cstddef>

#include "pickands/conditional.hpp"
#include "support/support.hpp"

namespace pickands::conditional {

/// The number of resamples, once the weights are known to suit so many rows.
inline std::size_t resamples_of(const BlockWeights& given, std::size_t rows) {
  require(given.count > 0 && given.weights.size() % given.count == 0 && given.blocks.size() == rows,
          "the weights must match the blocks, and those the rows");
  require(std::all_of(given.blocks.begin(), given.blocks.end(),
                      [&](std::size_t block) { return block < given.count; }),
          "a block is out of range");
  require(std::all_of(given.weights.begin(), given.weights.end(),
                      [](double weight) { return weight > 0 && weight < 1e12; }),
          "the weights must be positive");
  return given.weights.size() / given.count;
}

}  // namespace pickands::conditional
