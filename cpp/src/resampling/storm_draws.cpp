// Draws a sample block by block, and ranks each column.
#include "resampling/storm_draws.hpp"

#include <cmath>

#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

/// 31 bits that rise with a Gumbel number, and are spread about evenly.
std::uint32_t rising_key(double x) {
  return static_cast<std::uint32_t>(
      static_cast<std::int32_t>((1 + x / (1 + std::abs(x))) * (0x1p30 - 1)));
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
  const auto read = [&](std::size_t from, std::size_t count, std::size_t to) {
    for (std::size_t j = 0; j < sampler_.dimension(); ++j) {
      const double* scores = block_.column(j) + from;
      std::uint32_t* keys = &places_[j * rows_ + to];
      for (std::size_t i = 0; i < count; ++i) keys[i] = rising_key(scores[i]);
    }
  };
  const std::size_t size = group(rows_);
  Stream stream(seed_, replicate / size);
  if (size > 1) {
    if (held_ != replicate / size) block_.draw(stream, size * rows_, context);
    held_ = replicate / size;
    read(replicate % size * rows_, rows_, 0);
  } else {
    for_blocks(rows_, StormBlock::kRows, context, [&](std::size_t begin, std::size_t count) {
      block_.draw(stream, count, context);
      read(0, count, begin);
    });
  }
  for (std::size_t j = 0; j < sampler_.dimension(); ++j) rank(&places_[j * rows_], context);
  return places_.data();
}

void StormDraws::rank(std::uint32_t* column, Context& context) {
  if (rows_ <= RayKernels::kCounted) {
    std::array<std::int32_t, RayKernels::kCounted> keys;
    std::copy_n(column, rows_, keys.begin());
    if (context.kernels().rays.count_places(keys.data(), rows_, column)) return;
    std::copy_n(keys.begin(), rows_, column);
  }
  std::uint64_t* items = items_.data();
  for_rows(rows_, context, [=](std::size_t i) { items[i] = std::uint64_t{column[i]} << 32 | i; });
  radix_sort(items, scratch_.data(), rows_, context);
  for_rows(rows_, context, [=](std::size_t i) {
    column[static_cast<std::uint32_t>(items[i])] = static_cast<std::uint32_t>(i);
  });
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
