// Draws a sample block by block, and ranks each column.
#include "resampling/storm_draws.hpp"

#include <cmath>

#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

/// 32 bits that rise with a Gumbel number, and are spread about evenly.
std::uint32_t rising_key(double x) {
  return static_cast<std::uint32_t>((1 + x / (1 + std::abs(x))) * 0x1p31);
}

}  // namespace

StormDraws::StormDraws(const StormSampler& sampler, std::size_t rows, std::uint64_t seed)
    : sampler_(sampler),
      rows_(rows),
      seed_(seed),
      block_(sampler),
      items_(rows),
      scratch_(rows),
      places_(sampler.dimension() * rows) {}

const std::uint32_t* StormDraws::draw(std::size_t replicate, Context& context) {
  constexpr std::size_t kBlock = StormBlock::kRows;
  Stream stream(seed_, replicate);
  for_blocks(rows_, kBlock, context, [&](std::size_t begin, std::size_t count) {
    block_.draw(stream, count, context);
    for (std::size_t j = 0; j < sampler_.dimension(); ++j) {
      std::transform(block_.column(j), block_.column(j) + count, &places_[j * rows_ + begin],
                     rising_key);
    }
  });
  std::uint64_t* items = items_.data();
  for (std::size_t j = 0; j < sampler_.dimension(); ++j) {
    std::uint32_t* column = &places_[j * rows_];
    for_rows(rows_, context, [=](std::size_t i) { items[i] = std::uint64_t{column[i]} << 32 | i; });
    radix_sort(items, scratch_.data(), rows_, context);
    for_rows(rows_, context, [=](std::size_t i) {
      column[static_cast<std::uint32_t>(items[i])] = static_cast<std::uint32_t>(i);
    });
  }
  return places_.data();
}

std::vector<Rank> draw_network(const Sample& sample, const Storms& storms, std::size_t replicate,
                               std::uint64_t seed, Context& context) {
  const std::size_t n = sample.size();
  const StormSampler sampler(storms, sample.dimension());
  StormDraws draws(sampler, n, seed);
  const std::uint32_t* places = draws.draw(replicate, context);
  std::vector<Rank> ranks(n * sample.dimension());
  for (std::size_t j = 0; j < sample.dimension(); ++j) {
    const Margin margin(sample, j, context);
    for_rows(n, context,
             [&](std::size_t i) { ranks[j * n + i] = margin.sorted[places[j * n + i]]; });
  }
  return sort_rows(ranks, sample.dimension(), context).ranks;
}

}  // namespace pickands
