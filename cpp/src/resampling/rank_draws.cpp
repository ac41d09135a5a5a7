// Draws samples from a copula and ranks them.
#include "resampling/rank_draws.hpp"

#include <utility>

#include "kernels/kernels.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

constexpr unsigned kMaxBits = 10;
using Offsets = std::array<std::uint32_t, std::size_t{1} << kMaxBits>;
/// Two arrays of this many items fit the second-level cache with room to spare.
constexpr std::size_t kInCache = 1 << 14;

/// A stable counting sort on `bits` bits from `shift` up. Leaves the buckets' ends in `next`.
void spread(const std::uint64_t* from, std::uint64_t* to, std::size_t n, unsigned shift,
            unsigned bits, Offsets& next, Context& context) {
  const std::size_t mask = (std::size_t{1} << bits) - 1;
  std::uint32_t* count = next.data();
  std::fill_n(count, mask + 1, 0);
  for_rows(n, context, [=](std::size_t i) { ++count[(from[i] >> shift) & mask]; });
  std::uint32_t total = 0;
  for (std::size_t b = 0; b <= mask; ++b) total += std::exchange(count[b], total);
  for_rows(n, context, [=](std::size_t i) { to[count[(from[i] >> shift) & mask]++] = from[i]; });
}

/// Sorts evenly spread items that agree from bit `top` up, from `items` into `out` (which is
/// `items` or `scratch`). Two counting passes leave very few neighbours out of order.
void sort_even(std::uint64_t* items, std::uint64_t* scratch, std::uint64_t* out, std::size_t n,
               unsigned top, Context& context) {
  Offsets next;
  if (n > kInCache && top > 3 * kMaxBits) {
    const unsigned bits = std::min(bit_width(n / kInCache) + 1, kMaxBits);
    spread(items, scratch, n, top - bits, bits, next, context);
    for (std::size_t b = 0, begin = 0; b < (std::size_t{1} << bits); begin = next[b++]) {
      context.check();
      sort_even(scratch + begin, items + begin, out + begin, next[b] - begin, top - bits, context);
    }
    return;
  }
  const unsigned bits = std::min((bit_width(n) + 5) / 2, kMaxBits);
  spread(items, scratch, n, top - 2 * bits, bits, next, context);
  spread(scratch, items, n, top - bits, bits, next, context);
  settle(items, out, n, context);
}

}  // namespace

RankDraws::RankDraws(const PolygonCopula& copula, std::size_t rows, std::uint64_t seed)
    : copula_(copula), rows_(rows), seed_(seed), items_(rows), scratch_(rows), position_(rows) {}

void RankDraws::sort(Context& context) {
  sort_even(items_.data(), scratch_.data(), items_.data(), rows_, 64, context);
}

const std::uint32_t* RankDraws::draw(std::size_t replicate, Context& context) {
  constexpr std::size_t kBlock = 1024;
  std::array<double, kBlock> x;
  std::array<double, kBlock> y;
  Stream stream(seed_, replicate);
  std::uint64_t* items = items_.data();
  std::uint32_t* position = position_.data();
  for_blocks(rows_, kBlock, context, [&](std::size_t begin, std::size_t count) {
    copula_.draw(stream, count, x.data(), y.data(), context);
    context.kernels().pack_keys(x.data(), y.data(), count, items + begin);
  });
  // Each sort carries the other column along in the low half, so nothing is looked up at random.
  sort(context);
  for_rows(rows_, context, [=](std::size_t i) { items[i] = (items[i] << 32) | i; });
  sort(context);
  for_rows(rows_, context,
           [=](std::size_t i) { position[i] = static_cast<std::uint32_t>(items[i]); });
  return position;
}

}  // namespace pickands
