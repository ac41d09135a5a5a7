// Sorts both columns on the exponential scale, and notes each row's sector in both.
#include "estimators/columns.hpp"

#include <utility>

#include "estimators/sectors.hpp"

namespace pickands {
namespace {

constexpr std::size_t kBlock = 512;

/// out = -log of the pseudo-observations of n ascending ranks, from the last to the first.
void reverse_scale(const Sample& sample, const Rank* ranks, double* out, Context& context) {
  const std::size_t n = sample.size();
  for_blocks(n, 8 * kBlock, context, [&](std::size_t begin, std::size_t count) {
    exponential_scale(sample, ranks + (n - begin - count), count, out + begin, context);
    std::reverse(out + begin, out + begin + count);
  });
}

}  // namespace

SortedColumns::SortedColumns(const Sample& sample, Context& context)
    : sample_(sample),
      values_{Buffer<double>(size()), Buffer<double>(size())},
      sectors_{Buffer<std::uint8_t>(size()), Buffer<std::uint8_t>(size())} {
  context.run(2, 5 * real(size()), [&](TaskQueue& queue) {
    for (std::size_t j = 0; queue.next(j);) {
      if (j == 0) {
        reverse_scale(sample, sample.column(0), values_[0].data(), context);
      } else {
        Margin second(sample, 1, context);
        reverse_scale(sample, second.sorted.data(), values_[1].data(), context);
        position_ = std::move(second.position);
      }
    }
  });
}

void SortedColumns::cut(Doubles t, Context& context) {
  constexpr std::size_t kRows = 1 << 15;
  const std::size_t n = size();
  const Sectors sectors(t, n);
  const double* x = values(0);
  std::uint8_t* first = sectors_[0].data();
  context.run(blocks_of(n, kRows), 5.0 * kRows, [&](TaskQueue& queue) {
    std::array<double, kBlock> angles;
    for (std::size_t task = 0; queue.next(task);) {
      const std::size_t end = std::min(n, (task + 1) * kRows);
      for (std::size_t row = task * kRows; row < end; row += kBlock) {
        const std::size_t count = std::min(kBlock, end - row);
        const std::size_t place = n - 1 - row;
        // A logarithm is quicker to take again than to fetch from a random place.
        exponential_scale(sample_, sample_.column(1) + row, count, angles.data(), context);
        for (std::size_t i = 0; i < count; ++i) angles[i] = angle(x[place - i], angles[i]);
        for (std::size_t i = 0; i < count; ++i) {
          first[place - i] = static_cast<std::uint8_t>(sectors(angles[i]));
        }
      }
    }
  });
  // On one thread: several would fight over the cache lines.
  std::uint8_t* second = sectors_[1].data();
  const std::uint32_t* position = position_.data();
  for_rows(n, context,
           [=](std::size_t row) { second[n - 1 - position[row]] = first[n - 1 - row]; });
}

}  // namespace pickands
