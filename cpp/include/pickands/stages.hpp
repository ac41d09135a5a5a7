// How many replicates a test draws.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

namespace pickands {

/// The adaptive rule: the replicates to have next, if `reached` of the first `done` reach the
/// statistic; or 0 to stop. It starts from next_stage(0, 0, most).
///
/// A test that stops short of `most` has a p-value of at least 11 / (done + 1), and one that goes
/// on has less. So the p-value at which it stops is valid if that of each stage is, however the
/// statistic changes between stages.
constexpr std::size_t next_stage(std::size_t done, std::size_t reached, std::size_t most) {
  if (reached >= 10 || done >= most) return 0;
  return std::min(std::max<std::size_t>(2 * done + 1, 24), most);
}

struct Resampling {
  /// The number of replicates; if `adaptive`, the most.
  std::size_t count = 999;
  std::uint64_t seed = 0;
  bool adaptive = false;
};

}  // namespace pickands
