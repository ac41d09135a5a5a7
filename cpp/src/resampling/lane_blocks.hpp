// Runs several replicates side by side, one in each vector lane.
#pragma once

#include <vector>

#include "kernels/kernels.hpp"
#include "resampling/random.hpp"

namespace pickands {

template <std::size_t Width>
using Streams = std::array<Stream, Width>;

/// Runs replicates Width at a time. Each thread calls make_worker() once, and the result on the
/// streams of each block, to get that block's statistics.
template <std::size_t Width, class MakeWorker>
std::vector<double> run_lane_blocks(const Replicates& replicates, double nanoseconds,
                                    Context& context, const MakeWorker& make_worker) {
  require_valid(replicates);
  const std::size_t blocks = blocks_of(replicates.count, Width);
  std::vector<double> statistics(blocks * Width);
  context.expect(blocks);
  context.run(blocks, nanoseconds, [&](TaskQueue& queue) {
    auto worker = make_worker();
    for (std::size_t block = 0; queue.next(block); context.advance()) {
      Streams<Width> streams;
      for (std::size_t l = 0; l < Width; ++l) {
        streams[l] = Stream(replicates.seed, block * Width + l);
      }
      const auto result = worker(streams);
      std::copy_n(result.lane, Width, &statistics[block * Width]);
    }
  });
  statistics.resize(replicates.count);
  return statistics;
}

/// to += factor * from, in every lane.
inline void add_scaled(Lanes& to, double factor, const Lanes& from) {
  for (std::size_t l = 0; l < kLanes; ++l) to.lane[l] += factor * from.lane[l];
}

/// to += factor * from^2, in every lane.
inline void add_square(Lanes& to, double factor, const Lanes& from) {
  for (std::size_t l = 0; l < kLanes; ++l) to.lane[l] += factor * from.lane[l] * from.lane[l];
}

}  // namespace pickands
