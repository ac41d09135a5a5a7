// Estimates of A on samples that are drawn from a copula and given the ties of the data.
#include <cmath>
#include <cstdlib>
#include <optional>

#include "estimators/formulas.hpp"
#include "pickands/bootstrap.hpp"
#include "ranks/margin.hpp"
#include "resampling/rank_draws.hpp"

namespace pickands {
namespace {

/// log(-log U) of ascending ranks.
std::vector<double> log_exponentials(const Sample& sample, const Rank* ranks, Context& context) {
  std::vector<double> values(sample.size());
  exponential_scale(sample, ranks, values.size(), values.data(), context);
  for_rows(values.size(), context, [&](std::size_t i) { values[i] = std::log(values[i]); });
  return values;
}

/// The raw CFG estimate of samples that have the same margins, and differ in how they pair them.
///
/// With x = -log U, y = -log V, d = log(y / x) and s = log(t / (1 - t)),
///   log xi(t) = log(x / (1 - t)) - max(s - d, 0) = log(y / t) - max(d - s, 0).
/// The means of the first terms are those of the data, so a row costs no logarithm. Each half of
/// [0, 1] takes the form that holds at its end, and so sums over the nearer tail of d. Both d and s
/// are whole numbers of a tiny step, counted from below the least d, which makes the sums exact.
class PairedCfg {
 public:
  /// The rows whose d lies between two neighbouring values of s, and the sum of those d.
  struct Sector {
    std::int64_t rows = 0, total = 0;
  };

  static bool suits(Doubles t) { return t.size() <= kCells && std::is_sorted(t.begin(), t.end()); }

  PairedCfg(const Sample& sample, const Margin& second, Doubles t, Context& context)
      : first_(sample.size()),
        second_(sample.size()),
        half_(static_cast<std::size_t>(std::upper_bound(t.begin(), t.end(), 0.5) - t.begin())),
        fixed_(t.size()),
        cuts_(t.size() + 1, INT64_MAX),
        guide_(kCells) {
    const std::size_t n = sample.size();
    const auto x = log_exponentials(sample, sample.column(0), context);
    const auto y = log_exponentials(sample, second.sorted.data(), context);
    const double least = y.back() - x.front() - 1;
    const double range = y.front() - x.back() + 1 - least;
    const unsigned bits = 62 - bit_width(n);
    shift_ = bits - kGuideBits;
    const double step = std::ldexp(range, -static_cast<int>(bits));
    scale_ = step / real(n);
    for_rows(n, context, [&](std::size_t i) {
      first_[i] = std::llround((x[i] - x.back()) / step);
      second_[i] = std::llround((y[i] - x.back() - least) / step);
    });
    const double mean_x = sum_of(n, [&](std::size_t i) { return x[i]; }) / real(n);
    const double mean_y = sum_of(n, [&](std::size_t i) { return y[i]; }) / real(n);
    for_rows(t.size(), context, [&](std::size_t j) {
      fixed_[j] = j < half_ ? mean_x - std::log(1 - t[j]) : mean_y - std::log(t[j]);
      const double s = std::log(t[j]) - std::log(1 - t[j]);
      cuts_[j] = std::llround(std::clamp(s - least, 0.5, range - 0.5) / step);
    });
    fill_guide();
  }

  /// Writes the estimate at each t for the pairing `position`. `sectors` is working memory.
  void operator()(const std::uint32_t* position, std::vector<Sector>& sectors, double* estimate,
                  Context& context) const {
    sectors.assign(cuts_.size(), {});
    for_blocks(first_.size(), 1 << 15, context, [&](std::size_t begin, std::size_t count) {
      if (crowded_) return add_rows<true>(position, begin, begin + count, sectors.data());
      add_rows<false>(position, begin, begin + count, sectors.data());
    });
    Sector tail;
    const auto extend = [&](std::size_t j, const Sector& sector) {
      tail = {tail.rows + sector.rows, tail.total + sector.total};
      const auto excess = static_cast<double>(std::abs(tail.total - tail.rows * cuts_[j]));
      estimate[j] = cfg_from_mean_log(fixed_[j] - scale_ * excess);
    };
    const std::size_t size = fixed_.size();
    for_rows(half_, context, [&](std::size_t j) { extend(j, sectors[j]); });
    tail = {};
    for_rows(size - half_, context,
             [&](std::size_t j) { extend(size - 1 - j, sectors[size - j]); });
  }

 private:
  static constexpr unsigned kGuideBits = 11;
  static constexpr std::size_t kCells = std::size_t{1} << kGuideBits;

  void fill_guide() {
    const std::int64_t width = std::int64_t{1} << shift_;
    const std::int64_t* cut = cuts_.data();
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      const std::int64_t last = static_cast<std::int64_t>(cell + 1) * width - 1;
      guide_[cell] = (cut - cuts_.data() + 1) * width - 1 - std::min(*cut, last);
      for (const std::int64_t* first = cut; *cut <= last; ++cut) crowded_ |= cut != first;
    }
  }

  template <bool Crowded>
  void add_rows(const std::uint32_t* position, std::size_t begin, std::size_t end,
                Sector* sectors) const {
    for (std::size_t i = begin; i < end; ++i) {
      const std::int64_t d = second_[position[i]] - first_[i];
      auto j =
          static_cast<std::size_t>(d + guide_[static_cast<std::size_t>(d >> shift_)]) >> shift_;
      if constexpr (Crowded) {
        while (cuts_[j] < d) ++j;
      }
      ++sectors[j].rows;
      sectors[j].total += d;
    }
  }

  /// The two terms of d, by the place in each column.
  std::vector<std::int64_t> first_, second_;
  /// The number of values of t up to 1/2.
  std::size_t half_;
  /// At each t, the mean of the first term of log xi.
  std::vector<double> fixed_;
  /// The values of s, and one beyond every d.
  std::vector<std::int64_t> cuts_;
  /// For each cell of 2^shift values of d: what to add to them, so that their high bits become the
  /// number of cuts below them. The low bits carry over just past the cell's first cut.
  std::vector<std::int64_t> guide_;
  unsigned shift_ = 0;
  /// Whether some cell holds a second cut.
  bool crowded_ = false;
  double scale_ = 0;
};

}  // namespace

std::vector<double> simulate_estimates(const Sample& sample, const PolygonCopula& copula, Doubles t,
                                       const Estimator& estimator, const Replicates& replicates,
                                       Context& context) {
  sample.require_pair();
  require_valid(replicates);
  require(t.size() <= kMaxRows, "too many values of t");
  require_unit(t, "t must lie in [0, 1]");
  const std::size_t n = sample.size();
  const Margin second(sample, 1, context);
  std::optional<PairedCfg> cfg;
  if (estimator.method == Method::cfg && PairedCfg::suits(t)) {
    cfg.emplace(sample, second, t, context);
  }
  std::vector<double> values(replicates.count * t.size());
  context.expect(replicates.count);
  const std::size_t batch = RankDraws::batch(n, context);
  const double cost = 20 * real(batch * (n + t.size()));
  context.run(blocks_of(replicates.count, batch), cost, [&](TaskQueue& queue) {
    RankDraws draws(copula, n, replicates.seed);
    std::vector<PairedCfg::Sector> sectors;
    std::vector<Rank> ranks(sample.column(0), sample.column(cfg ? 0 : 2));
    const auto estimate = [&](const std::uint32_t* position, double* row) {
      if (cfg) return (*cfg)(position, sectors, row, context);
      for_rows(n, context, [&](std::size_t i) { ranks[n + i] = second.sorted[position[i]]; });
      const auto found = raw_estimate(Sample(ranks, 2), t, estimator, context);
      std::copy(found.begin(), found.end(), row);
    };
    for (std::size_t task = 0; queue.next(task);) {
      const std::size_t first = task * batch;
      const std::size_t stop = std::min(first + batch, replicates.count);
      draws.prepare(first, stop, context);
      for (std::size_t r = first; r < stop; ++r) {
        estimate(draws.draw(r, context), values.data() + r * t.size());
      }
      context.advance(stop - first);
    }
  });
  return values;
}

}  // namespace pickands
