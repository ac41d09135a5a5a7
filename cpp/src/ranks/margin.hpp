// One column of ranks in order, and on the exponential scale.
#pragma once

#include <cstdint>
#include <vector>

#include "pickands/ranks.hpp"

namespace pickands {

/// One column of a sample in ascending order.
struct Margin {
  Margin(const Sample& sample, std::size_t column, Context& context);

  /// The number of pseudo-observations at or below u.
  std::uint32_t count(double u) const;

  std::vector<Rank> sorted;
  /// Each row's place in `sorted`. Tied rows keep their order.
  std::vector<std::uint32_t> position;

 private:
  Sample sample_;
};

std::vector<Margin> margins_of(const Sample& sample, Context& context);

/// out = -log of the pseudo-observations of `count` ranks.
void exponential_scale(const Sample& sample, const Rank* ranks, std::size_t count, double* out,
                       Context& context);

/// A whole column on that scale.
std::vector<double> exponential_column(const Sample& sample, std::size_t column, Context& context);

}  // namespace pickands
