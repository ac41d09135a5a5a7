// Draws the large storms one by one, and the small ones as points of a Poisson process.
//
// A storm with the shares w has the mass m = (sum w^theta)^alpha, and its points arrive at that
// rate. Column j leads one with the chance p_j = (w_j / m)^theta, and then has the point's level.
// With G ~ Gamma(1 - alpha) and standard exponential E_j, each other column lies below that level
// by alpha log(1 + E_j / (G p_j)).
#include "resampling/storm_sampler.hpp"

#include <cmath>

#include "kernels/kernels.hpp"

namespace pickands {
namespace {

/// A storm that would bring about this many points to a row is quicker to draw whole.
constexpr double kLarge = 0.9;
/// Beyond this strength, a column's own noise is lost in rounding.
constexpr double kPerfect = 1e15;
constexpr std::size_t kBlock = StormBlock::kRows;

double uniform(std::uint64_t word) {
  return (static_cast<double>(static_cast<std::int64_t>(word >> 12)) + 0.5) * 0x1p-52;
}

void uniforms(Stream& stream, std::size_t count, double* out) {
  Stream local = stream;
  for (std::size_t i = 0; i < count; ++i) out[i] = uniform(local.bits());
  stream = local;
}

void exponentials(Stream& stream, std::size_t count, double* out, const Context& context) {
  uniforms(stream, count, out);
  context.kernels().negative_log(out, count);
}

}  // namespace

std::size_t checked_dimension(const Storms& storms) {
  const std::size_t count = storms.strengths.size();
  require(count > 0 && !storms.shares.empty() && storms.shares.size() % count == 0,
          "each storm needs one share per column");
  for (const double strength : storms.strengths) require(strength >= 1, "a strength is at least 1");
  for (const double share : storms.shares) {
    require(share >= 0 && share < HUGE_VAL, "a share is finite and not negative");
  }
  return storms.shares.size() / count;
}

StormSampler::StormSampler(const Storms& storms, std::size_t dimension) : dimension_(dimension) {
  require(checked_dimension(storms) == dimension, "each storm needs one share per column");
  require(dimension <= 1 << 20 && storms.shares.size() <= UINT32_MAX, "there are too many shares");
  std::vector<double> totals(dimension);
  for (std::size_t k = 0; k < storms.strengths.size(); ++k) {
    const double* shares = &storms.shares[k * dimension];
    for (std::size_t j = 0; j < dimension; ++j) {
      totals[j] += shares[j];
      if (storms.strengths[k] == 1) add(shares, j, j + 1, 1);
    }
    if (storms.strengths[k] > 1) add(shares, 0, dimension, storms.strengths[k]);
  }
  for (const double total : totals) {
    require(std::abs(total - 1) <= 1e-6, "the shares of a column must add up to 1");
  }

  // About the mean time at which a row is complete.
  const double time =
      1 + std::log(sum_of(storms_.size(), [&](std::size_t k) { return storms_[k].mass; }));
  for (std::size_t k = 0; k < storms_.size(); ++k) {
    const Storm& storm = storms_[k];
    const bool large = storm.mass * time > kLarge;
    if (large) large_.push_back(static_cast<std::uint32_t>(k));
    cost_ += (large ? 1 : storm.mass * time) * (25 + 5 * real(storm.end - storm.begin));
    // More points are proposed, for those whose gamma variate is rejected.
    const double rate = large ? 0 : storm.mass / std::tgamma(2 - storm.alpha);
    for (std::size_t r = storm.begin; r < storm.end; ++r) {
      if (!large) reaches_[r].shift -= std::log(storm.mass);
      led_.push_back(rate_ += rate * reaches_[r].lead);
    }
  }
  if (rate_ == 0) return;
  for (double& share : led_) share /= rate_;
  const unsigned bits = std::min(bit_width(led_.size()) + 3, 16U);
  guide_shift_ = 64 - bits;
  guide_.resize(std::size_t{1} << bits);
  std::uint32_t r = 0;
  for (std::size_t cell = 0; cell < guide_.size(); ++cell) {
    while (led_[r] * real(guide_.size()) <= real(cell)) ++r;
    guide_[cell] = r;
  }
}

void StormSampler::add(const double* shares, std::size_t first, std::size_t last, double strength) {
  const double top = *std::max_element(shares + first, shares + last);
  if (top == 0) return;
  const std::size_t begin = reaches_.size();
  double sum = 0;
  for (std::size_t j = first; j < last; ++j) {
    if (shares[j] == 0) continue;
    const auto offset = static_cast<std::uint32_t>(j * StormBlock::kStride);
    reaches_.push_back({offset, 0, 0, 0, std::log(shares[j]), std::pow(shares[j] / top, strength)});
    sum += reaches_.back().lead;
  }
  const std::size_t end = reaches_.size();
  // One column has the same distribution at any strength.
  const double alpha = strength > kPerfect || end - begin == 1 ? 0 : 1 / strength;
  for (std::size_t r = begin; r < end; ++r) {
    reaches_[r].begin = static_cast<std::uint32_t>(begin);
    reaches_[r].end = static_cast<std::uint32_t>(end);
    reaches_[r].alpha = alpha;
    reaches_[r].lead /= sum;
  }
  storms_.push_back({alpha, begin, end, top * std::pow(sum, alpha)});
}

const StormSampler::Reach& StormSampler::leader(std::uint64_t word) const {
  const double lot = uniform(word);
  std::size_t r = guide_[word >> guide_shift_];
  while (led_[r] <= lot) ++r;
  return reaches_[r];
}

// The kernels also work on the padding after the entries in use, so every entry starts valid.
StormBlock::StormBlock(const StormSampler& sampler)
    : sampler_(sampler),
      scores_(sampler.dimension() * kStride),
      rows_(kRows),
      leaders_(kRows),
      words_(kRows),
      clocks_(kRows),
      levels_(kRows),
      alphas_(kRows),
      gammas_(kRows),
      shifts_(kRows),
      entries_(sampler.dimension() * kRows + StormKernels::kPadding),
      targets_(entries_.size()),
      bits_(targets_.size()),
      powers_(targets_.size()),
      floors_(targets_.size()),
      values_(targets_.size()) {}

void StormBlock::draw(Stream& stream, std::size_t count, const Context& context) {
  for (std::size_t j = 0; j < sampler_.dimension(); ++j) {
    std::fill_n(&scores_[j * kStride], count, -HUGE_VAL);
  }
  for (const std::size_t k : sampler_.large_)
    add_large(sampler_.storms_[k], stream, count, context);
  if (sampler_.rate_ == 0) return;
  for (std::uint32_t i = 0; i < count; ++i) rows_[i] = i;
  std::fill(clocks_.begin(), clocks_.end(), 0);
  for (std::size_t open = count; (open = next_levels(stream, open, context)) > 0;) {
    add_points(stream, open, context);
  }
}

void StormBlock::add_large(const StormSampler::Storm& storm, Stream& stream, std::size_t count,
                           const Context& context) {
  const StormKernels& kernels = context.kernels().storms;
  std::array<double, kBlock> common;
  std::array<double, kBlock> own;
  exponentials(stream, count, own.data(), context);
  if (storm.alpha > 0) {
    std::array<double, kBlock> angles;
    uniforms(stream, count, angles.data());
    kernels.stable_logs(storm.alpha, angles.data(), own.data(), count, common.data());
  } else {
    common.fill(0);  // All columns then have the same exponential variate.
  }
  for (std::size_t r = storm.begin; r < storm.end; ++r) {
    const StormSampler::Reach& reach = sampler_.reaches_[r];
    if (storm.alpha > 0) exponentials(stream, count, own.data(), context);
    kernels.raise_scores(reach.shift, common.data(), storm.alpha > 0 ? storm.alpha : 1, own.data(),
                         count, &scores_[reach.offset]);
  }
}

std::size_t StormBlock::next_levels(Stream& stream, std::size_t open, const Context& context) {
  double* clocks = clocks_.data();
  double* levels = levels_.data();
  std::uint32_t* rows = rows_.data();
  stream.fill(words_.data(), open);
  context.kernels().storms.arrivals(words_.data(), 1 / sampler_.rate_, open, clocks, levels);
  const std::size_t end = sampler_.dimension() * kStride;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < open; ++i) {
    const double* row = &scores_[rows[i]];
    const double level = levels[i];
    double least = row[0];
    for (std::size_t j = kStride; j < end; j += kStride) least = std::min(least, row[j]);
    rows[kept] = rows[i];
    clocks[kept] = clocks[i];
    levels[kept] = level;
    kept += least < level ? 1 : 0;
  }
  return kept;
}

void StormBlock::add_points(Stream& stream, std::size_t open, const Context& context) {
  const StormKernels& kernels = context.kernels().storms;
  const StormSampler::Reach* reaches = sampler_.reaches_.data();
  Stream local = stream;
  for (std::size_t i = 0; i < open; ++i) {
    leaders_[i] = &sampler_.leader(local.bits());
    alphas_[i] = leaders_[i]->alpha;
  }
  local.fill(words_.data(), open);
  kernels.gammas(words_.data(), alphas_.data(), open, levels_.data(), gammas_.data(),
                 shifts_.data());

  double* scores = scores_.data();
  std::uint32_t* targets = targets_.data();
  double* powers = powers_.data();
  double* floors = floors_.data();
  double* values = values_.data();
  for (std::size_t i = 0; i < open; ++i) {
    double& led = scores[leaders_[i]->offset + rows_[i]];
    led = std::max(led, levels_[i]);
  }
  // Each entry that lies below its point: the point above 32 bits, and the reach in those.
  std::uint64_t* entries = entries_.data();
  std::size_t size = 0;
  for (std::size_t i = 0; i < open; ++i) {
    const double level = levels_[i];
    const double* row = scores + rows_[i];
    for (std::size_t r = leaders_[i]->begin, end = leaders_[i]->end; r < end; ++r) {
      entries[size] = std::uint64_t{i} << 32 | r;
      size += row[reaches[r].offset] < level ? 1 : 0;
    }
  }
  for (std::size_t e = 0; e < size; ++e) {
    const std::size_t i = entries[e] >> 32;
    const StormSampler::Reach& reach = reaches[static_cast<std::uint32_t>(entries[e])];
    targets[e] = reach.offset + rows_[i];
    powers[e] = reach.alpha;
    floors[e] = gammas_[i] * reach.lead;
    values[e] = shifts_[i] + reach.shift;
  }
  std::uint32_t* bits = bits_.data();
  for (std::size_t i = 0; i < size; i += 2) {
    const std::uint64_t word = local.bits();
    bits[i] = static_cast<std::uint32_t>(word);
    bits[i + 1] = static_cast<std::uint32_t>(word >> 32);
  }
  stream = local;
  kernels.spread(bits, powers, floors, size, values);
  for (std::size_t i = 0; i < size; ++i)
    scores[targets[i]] = std::max(scores[targets[i]], values[i]);
}

std::vector<double> sample_storms(const Storms& storms, std::size_t rows, std::uint64_t seed,
                                  Context& context) {
  const StormSampler sampler(storms, checked_dimension(storms));
  require(rows <= kMaxRows, "there are too many rows");
  std::vector<double> depths(rows * sampler.dimension());
  const std::size_t blocks = blocks_of(rows, kBlock);
  context.expect(blocks);
  context.run(blocks, sampler.cost() * kBlock, [&](TaskQueue& queue) {
    StormBlock block(sampler);
    for (std::size_t b = 0; queue.next(b); context.advance()) {
      const std::size_t count = std::min(kBlock, rows - b * kBlock);
      Stream stream(seed, b);
      block.draw(stream, count, context);
      for (std::size_t j = 0; j < sampler.dimension(); ++j) {
        context.kernels().decay(block.column(j), count, 1, &depths[j * rows + b * kBlock]);
      }
    }
  });
  return depths;
}

void add_storm(Doubles shares, double strength, const StormVariates& variates, Span<double> scores,
               Context& context) {
  const std::size_t rows = scores.size() / checked_dimension({shares, {&strength, 1}});
  const auto reached = static_cast<std::size_t>(
      std::count_if(shares.begin(), shares.end(), [](double share) { return share > 0; }));
  const std::size_t factors = strength > 1 ? rows : 0;
  require(scores.size() == rows * shares.size() && variates.own.size() == rows * reached &&
              variates.angles.size() == factors && variates.waits.size() == factors,
          "the storm's variates do not match the sample");
  const StormKernels& kernels = context.kernels().storms;
  constexpr std::size_t kPart = 1024;
  context.run(blocks_of(rows, kPart), kPart * (10 + 2 * real(reached)), [&](TaskQueue& queue) {
    std::array<double, kPart> common{};
    for (std::size_t part = 0; queue.next(part);) {
      const std::size_t begin = part * kPart;
      const std::size_t count = std::min(kPart, rows - begin);
      if (strength > 1) {
        kernels.stable_logs(1 / strength, &variates.angles[begin], &variates.waits[begin], count,
                            common.data());
      }
      for (std::size_t j = 0, own = begin; j < shares.size(); ++j) {
        if (shares[j] == 0) continue;
        kernels.raise_scores(std::log(shares[j]), common.data(), 1 / strength, &variates.own[own],
                             count, &scores[j * rows + begin]);
        own += rows;
      }
    }
  });
}

}  // namespace pickands
