// Orders one column of ranks, and moves it to the exponential scale.
#include "ranks/margin.hpp"

#include <utility>

#include "kernels/kernels.hpp"
#include "support/support.hpp"

namespace pickands {

namespace {

/// Whether the ranks are 1 to n, each once. Their places are then known without counting.
bool distinct(const Rank* ranks, std::size_t n, Context& context) {
  std::vector<std::uint64_t> seen(n / 64 + 1);
  std::uint64_t clash = 0;
  for_rows(n, context, [&](std::size_t i) {
    const std::uint64_t bit = std::uint64_t{1} << (ranks[i] / 2 % 64);
    clash |= (seen[ranks[i] / 128] & bit) | (ranks[i] % 2);
    seen[ranks[i] / 128] |= bit;
  });
  return clash == 0;
}

}  // namespace

Margin::Margin(const Sample& sample, std::size_t column, Context& context)
    : position(sample.size()), sample_(sample) {
  const std::size_t n = sample.size();
  const Rank* ranks = sample.column(column);
  if (column == 0) {
    sorted.assign(ranks, ranks + n);
    for_rows(n, context, [&](std::size_t i) { position[i] = static_cast<std::uint32_t>(i); });
    return;
  }
  sorted.resize(n);
  if (distinct(ranks, n, context)) {
    for_rows(n, context, [&](std::size_t i) {
      position[i] = ranks[i] / 2 - 1;
      sorted[i] = static_cast<Rank>(2 * i + 2);
    });
    return;
  }
  // Under every tie rule a rank lies within its own run of ties, so half of it names the run.
  std::vector<std::uint32_t> next(n + 1);
  for_rows(n, context, [&](std::size_t i) { ++next[ranks[i] / 2]; });
  std::uint32_t total = 0;
  for (std::uint32_t& start : next) total += std::exchange(start, total);
  for_rows(n, context, [&](std::size_t i) { position[i] = next[ranks[i] / 2]++; });
  for_rows(n, context, [&](std::size_t i) { sorted[position[i]] = ranks[i]; });
  require(std::is_sorted(sorted.begin(), sorted.end()), "these are not ranks");
}

std::uint32_t Margin::count(double u) const {
  // The largest doubled rank whose pseudo-observation, as rounded, is at most u.
  auto limit = static_cast<Rank>(std::clamp(u, 0.0, 1.0) * 2 * real(sorted.size() + 1)) + 1;
  while (limit > 0 && sample_.unit(limit) > u) --limit;
  // Without ties it is found at once.
  const std::size_t guess = std::min<std::size_t>(limit / 2, sorted.size());
  if ((guess == 0 || sorted[guess - 1] <= limit) &&
      (guess == sorted.size() || sorted[guess] > limit)) {
    return static_cast<std::uint32_t>(guess);
  }
  return static_cast<std::uint32_t>(std::upper_bound(sorted.begin(), sorted.end(), limit) -
                                    sorted.begin());
}

std::vector<Margin> margins_of(const Sample& sample, Context& context) {
  std::vector<Margin> margins;
  margins.reserve(sample.dimension());
  for (std::size_t j = 0; j < sample.dimension(); ++j) margins.emplace_back(sample, j, context);
  return margins;
}

void exponential_scale(const Sample& sample, const Rank* ranks, std::size_t count, double* out,
                       Context& context) {
  for_blocks(count, 4096, context, [&](std::size_t begin, std::size_t size) {
    for (std::size_t i = begin; i < begin + size; ++i) out[i] = sample.unit(ranks[i]);
    context.kernels().negative_log(out + begin, size);
  });
}

std::vector<double> exponential_column(const Sample& sample, std::size_t column, Context& context) {
  std::vector<double> values(sample.size());
  exponential_scale(sample, sample.column(column), sample.size(), values.data(), context);
  return values;
}

}  // namespace pickands
