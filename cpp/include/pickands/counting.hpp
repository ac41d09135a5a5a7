// The counts of the empirical copula.
#pragma once

#include <cstdint>
#include <vector>

#include "pickands/ranks.hpp"

namespace pickands {

/// n C_n: for each point (a row of `points`), the number of pseudo-observations at or below it.
/// O((n + m) log n) for two columns, O(n m) for more.
std::vector<std::uint32_t> count_below(const Sample& sample, Doubles points, Context& context);

}  // namespace pickands
