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

/// Beyond this, so many keys are too close for a sorting network that counting passes are faster.
constexpr std::size_t kMaxNetwork = 1 << 12;

std::uint32_t padded(std::size_t rows) {
  return rows > kMaxNetwork ? 0 : 1U << bit_width(std::max<std::size_t>(rows, 64) - 1);
}

bool has_network(std::size_t rows, const Context& context) {
  return rows <= kMaxNetwork && context.kernels().rank_points != nullptr;
}

}  // namespace

RankDraws::RankDraws(const PolygonCopula& copula, std::size_t rows, std::uint64_t seed)
    : copula_(copula),
      rows_(rows),
      seed_(seed),
      padded_(padded(rows)),
      network_(padded_ / kCountLanes * 4),
      words_(padded_ > 0 ? kStreamLanes * 2 * rows : 0),
      items_(rows),
      scratch_(rows),
      position_(rows) {}

std::size_t RankDraws::batch(std::size_t rows, const Context& context) {
  return has_network(rows, context) ? kStreamLanes : 1;
}

void RankDraws::prepare(std::size_t begin, std::size_t end, const Context& context) {
  if (!has_network(rows_, context) || end < begin + 2) return;
  std::array<std::uint64_t, 4 * kStreamLanes> states;
  for (std::size_t l = 0; l < kStreamLanes; ++l) {
    std::copy_n(Stream(seed_, begin + l).state().begin(), 4, &states[4 * l]);
  }
  context.kernels().stream_words(states.data(), 2 * rows_, words_.data());
  first_ = begin;
  prepared_ = kStreamLanes;
}

const std::uint32_t* RankDraws::draw(std::size_t replicate, Context& context) {
  if (has_network(rows_, context)) {
    rank_by_network(replicate, context);
  } else {
    rank_by_radix(replicate, context);
  }
  return position_.data();
}

void RankDraws::rank_by_network(std::size_t replicate, const Context& context) {
  if (replicate < first_ || replicate >= first_ + prepared_) {
    Stream(seed_, replicate).fill(words_.data(), 2 * rows_);
    first_ = replicate;
    prepared_ = 1;
  }
  context.kernels().rank_points(copula_.table(), words_.data() + (replicate - first_) * 2 * rows_,
                                static_cast<std::uint32_t>(rows_), padded_, network_.data(),
                                position_.data());
}

void RankDraws::rank_by_radix(std::size_t replicate, Context& context) {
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
  sort_even(items, scratch_.data(), items, rows_, 64, context);
  for_rows(rows_, context, [=](std::size_t i) { items[i] = (items[i] << 32) | i; });
  sort_even(items, scratch_.data(), items, rows_, 64, context);
  for_rows(rows_, context,
           [=](std::size_t i) { position[i] = static_cast<std::uint32_t>(items[i]); });
}

}  // namespace pickands
