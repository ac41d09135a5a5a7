// Draws each storm with one positive stable factor, and keeps the greatest in each column.
#include "resampling/storm_draws.hpp"

#include <cmath>

#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

using Block = std::array<double, StormSampler::kBlock>;

/// Two uniform numbers from each word, the low half first.
void uniforms(Stream& stream, std::size_t count, Block& out) {
  Stream local = stream;
  for (std::size_t i = 0; i < count; i += 2) {
    const std::uint64_t word = local.bits();
    out[i] = (static_cast<std::uint32_t>(word) + 0.5) * 0x1p-32;
    out[i + 1] = (static_cast<std::uint32_t>(word >> 32) + 0.5) * 0x1p-32;
  }
  stream = local;
}

void gumbels(Stream& stream, std::size_t count, Block& out, const Kernels& kernels) {
  uniforms(stream, count, out);
  kernels.negative_log(out.data(), count);
  kernels.negative_log(out.data(), count);
}

/// sin(pi x) for x in (0, 1), by its series: quick, and the same on every platform.
double sine(double x) {
  const double z = 3.141592653589793 * std::min(x, 1 - x);
  const double p = z * z;
  const double p2 = p * p;
  const double low = (1 - p * (1.0 / 6)) + p2 * (1.0 / 120 - p * (1.0 / 5040));
  const double high =
      (1.0 / 362880 - p * (1.0 / 39916800)) + p2 * (1.0 / 6227020800 - p * (1.0 / 1307674368000));
  return z * (low + p2 * p2 * high);
}

/// alpha log S, for a positive stable S with Laplace transform exp(-s^alpha), after Kanter (1975).
void stable_logs(double alpha, Stream& stream, std::size_t count, Block& out,
                 const Kernels& kernels) {
  if (alpha == 1) return out.fill(0);
  gumbels(stream, count, out, kernels);
  if (alpha == 0) return;
  Block rest;
  Block own;
  uniforms(stream, count, own);
  for (std::size_t i = 0; i < count; ++i) {
    const double inverse = 1 / sine(own[i]);
    rest[i] = sine((1 - alpha) * own[i]) * inverse;
    own[i] = sine(alpha * own[i]) * inverse;
  }
  kernels.negative_log(rest.data(), count);
  kernels.negative_log(own.data(), count);
  for (std::size_t i = 0; i < count; ++i) {
    out[i] = (1 - alpha) * (out[i] - rest[i]) - alpha * own[i];
  }
}

/// 32 bits that rise with a Gumbel number, and are spread about evenly.
std::uint32_t rising_key(double x) {
  return static_cast<std::uint32_t>((1 + x / (1 + std::abs(x))) * 0x1p31);
}

}  // namespace

StormSampler::StormSampler(const Storms& storms, std::size_t dimension) : dimension_(dimension) {
  require(storms.shares.size() == storms.strengths.size() * dimension,
          "each storm needs one share per column");
  std::vector<double> totals(dimension);
  for (std::size_t k = 0; k < storms.strengths.size(); ++k) {
    const double strength = storms.strengths[k];
    require(strength >= 1, "a strength is at least 1");
    const std::size_t begin = reaches_.size();
    for (std::size_t j = 0; j < dimension; ++j) {
      const double share = storms.shares[k * dimension + j];
      require(share >= 0, "a share is not negative");
      totals[j] += share;
      if (share > 0) reaches_.push_back({j, std::log(share)});
    }
    const std::size_t end = reaches_.size();
    // Beyond this strength, a column's own noise is lost in the keys.
    const double alpha = strength > 1e12 ? 0 : 1 / strength;
    if (end > begin) storms_.push_back({end - begin == 1 ? 1 : alpha, begin, end});
  }
  for (const double total : totals) {
    require(std::abs(total - 1) <= 1e-6, "the shares of a column must add up to 1");
  }
}

void StormSampler::draw(Stream& stream, std::size_t count, double* out,
                        const Context& context) const {
  Block common;
  Block own{};
  for (std::size_t j = 0; j < dimension_; ++j) std::fill_n(out + j * kBlock, count, -HUGE_VAL);
  for (const Storm& storm : storms_) {
    const double alpha = storm.alpha;
    stable_logs(alpha, stream, count, common, context.kernels());
    for (std::size_t r = storm.begin; r < storm.end; ++r) {
      if (alpha > 0) gumbels(stream, count, own, context.kernels());
      double* column = out + reaches_[r].column * kBlock;
      const double shift = reaches_[r].log_share;
      for (std::size_t i = 0; i < count; ++i) {
        column[i] = std::max(column[i], shift + common[i] + alpha * own[i]);
      }
    }
  }
}

StormDraws::StormDraws(const StormSampler& sampler, std::size_t rows, std::uint64_t seed)
    : sampler_(sampler),
      rows_(rows),
      seed_(seed),
      block_(sampler.dimension() * StormSampler::kBlock),
      items_(rows),
      scratch_(rows),
      places_(sampler.dimension() * rows) {}

const std::uint32_t* StormDraws::draw(std::size_t replicate, Context& context) {
  constexpr std::size_t kBlock = StormSampler::kBlock;
  Stream stream(seed_, replicate);
  for_blocks(rows_, kBlock, context, [&](std::size_t begin, std::size_t count) {
    sampler_.draw(stream, count, block_.data(), context);
    for (std::size_t j = 0; j < sampler_.dimension(); ++j) {
      std::transform(&block_[j * kBlock], &block_[j * kBlock] + count, &places_[j * rows_ + begin],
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
