// The moments of pairs and the counts along rays, on the data and on draws from fitted storms.
#include "pickands/network.hpp"

#include <numeric>

#include "ranks/orthants.hpp"
#include "resampling/storm_draws.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

constexpr std::size_t kSteps = Probes::kSteps;
constexpr std::size_t kMoments = Summaries::kMoments;

/// What all samples share in one column, by place in its order.
struct Places {
  Places(const Sample& sample, const Margin& margin, Context& context)
      : depth(sample.size()), tie_begin(sample.size()), tie_end(sample.size()) {
    exponential_scale(sample, margin.sorted.data(), depth.size(), depth.data(), context);
    score = depth;
    for_blocks(score.size(), 1 << 16, context, [&](std::size_t begin, std::size_t count) {
      context.kernels().negative_log(&score[begin], count);
    });
    const auto rank = [&](std::size_t i) { return margin.sorted[i]; };
    for_runs(depth.size(), context, rank, [&](std::size_t begin, std::size_t end) {
      std::fill_n(&tie_begin[begin], end - begin, static_cast<std::uint32_t>(begin));
      std::fill_n(&tie_end[begin], end - begin, static_cast<std::uint32_t>(end));
      tied |= end - begin > 1;
    });
  }

  /// -log U, and -log of that.
  std::vector<double> depth, score;
  std::vector<std::uint32_t> tie_begin, tie_end;
  bool tied = false;
};

/// The checked probes, with the margins of the data.
struct Layout {
  struct Term {
    std::size_t column;
    /// 1 / w.
    double scale;
  };

  Layout(const Sample& sample, const Probes& probes, Context& context)
      : rows(sample.size()), pairs(probes.pairs) {
    const std::size_t d = sample.dimension();
    require(pairs.size() % 2 == 0, "a pair has two columns");
    for (std::size_t p = 0; p < pairs.size(); p += 2) {
      require(pairs[p] < d && pairs[p + 1] < d && pairs[p] != pairs[p + 1],
              "a pair needs two different columns of the sample");
    }
    require(probes.rays.size() % d == 0, "each ray needs one weight per column");
    rays.resize(probes.rays.size() / d);
    for (std::size_t q = 0; q < rays.size(); ++q) {
      for (std::size_t j = 0; j < d; ++j) {
        const double weight = probes.rays[q * d + j];
        require(weight == 0 || (weight >= 1e-9 && weight <= 1e9), "a weight is out of range");
        if (weight > 0) rays[q].push_back({j, 1 / weight});
      }
      require(!rays[q].empty(), "a ray needs a positive weight");
    }
    for (std::size_t j = 0; j < d; ++j) {
      const Margin margin(sample, j, context);
      columns.emplace_back(sample, margin, context);
      observed.insert(observed.end(), margin.position.begin(), margin.position.end());
    }
  }

  std::size_t moments() const { return pairs.size() / 2 * kMoments; }
  std::size_t counts() const { return rays.size() * kSteps; }
  Summaries room(std::size_t samples) const {
    return {std::vector<double>(samples * moments()),
            std::vector<std::uint32_t>(samples * counts())};
  }

  std::size_t rows;
  Span<const std::uint32_t> pairs;
  std::vector<std::vector<Term>> rays;
  std::vector<Places> columns;
  /// The places of the data, laid out as those of a draw.
  std::vector<std::uint32_t> observed;
};

class NetworkSummariser {
 public:
  explicit NetworkSummariser(const Layout& layout)
      : layout_(layout),
        counter_(layout.rows),
        position_(layout.rows),
        quarters_(layout.rows),
        depths_(layout.columns.size() * kBlock) {}

  /// Fills in sample `slot` of `out`, which is zero until then.
  void operator()(const std::uint32_t* places, std::size_t slot, Summaries& out, Context& context) {
    double* moments = out.moments.data() + slot * layout_.moments();
    for (std::size_t p = 0; p < layout_.pairs.size(); p += 2, moments += kMoments) {
      if (layout_.rows > 4096) context.check();
      add_moments(places, layout_.pairs[p], layout_.pairs[p + 1], moments, context);
    }
    std::uint32_t* counts = out.counts.data() + slot * layout_.counts();
    for_blocks(layout_.rows, kBlock, context, [&](std::size_t begin, std::size_t count) {
      add_steps(places + begin, count, counts, context);
    });
    for (std::size_t q = 0; q < layout_.counts(); q += kSteps) {
      std::partial_sum(counts + q, counts + q + kSteps, counts + q);
    }
  }

 private:
  static constexpr std::size_t kBlock = 256;

  void add_moments(const std::uint32_t* places, std::size_t a, std::size_t b, double* moments,
                   Context& context) {
    const std::size_t n = layout_.rows;
    std::uint32_t* position = position_.data();
    for_rows(n, context, [=](std::size_t i) { position[places[a * n + i]] = places[b * n + i]; });
    CountSweep sweep{};
    sweep.size = n;
    sweep.position = position;
    sweep.quarters = quarters_.data();
    if (layout_.columns[a].tied || layout_.columns[b].tied) {
      sweep.run_end = layout_.columns[a].tie_end.data();
      sweep.tie_begin = layout_.columns[b].tie_begin.data();
      sweep.tie_end = layout_.columns[b].tie_end.data();
    }
    counter_.run(sweep, context);
    for_blocks(n, 1 << 16, context, [&](std::size_t begin, std::size_t count) {
      context.kernels().add_powers(&quarters_[begin], count, 0.25 / real(n), moments);
    });
    add_maxima(layout_.columns[a], layout_.columns[b], moments + kPowers.size(), context);
    for (std::size_t p = 0; p < kMoments; ++p) moments[p] /= real(n);
  }

  /// Adds up the depth and the score of the greater value in each row of the present pair.
  void add_maxima(const Places& first, const Places& second, double* sums, Context& context) const {
    for_blocks(layout_.rows, 1 << 16, context, [&](std::size_t begin, std::size_t count) {
      double depths = 0;
      double scores = 0;
      for (std::size_t i = begin; i < begin + count; ++i) {
        depths += std::min(first.depth[i], second.depth[position_[i]]);
        scores += std::max(first.score[i], second.score[position_[i]]);
      }
      sums[0] += depths;
      sums[1] += scores;
    });
  }

  /// Counts each of some rows at the first step of each ray that has it below.
  void add_steps(const std::uint32_t* places, std::size_t count, std::uint32_t* counts,
                 const Context& context) {
    for (std::size_t j = 0; j < layout_.columns.size(); ++j) {
      const double* depth = layout_.columns[j].depth.data();
      const std::uint32_t* column = places + j * layout_.rows;
      for (std::size_t i = 0; i < count; ++i) depths_[j * kBlock + i] = depth[column[i]];
    }
    std::array<double, kBlock> xi;
    std::array<double, kBlock> y;
    for (const auto& ray : layout_.rays) {
      std::fill_n(xi.begin(), count, HUGE_VAL);
      for (const auto [column, scale] : ray) {
        const double* depth = &depths_[column * kBlock];
        for (std::size_t i = 0; i < count; ++i) xi[i] = std::min(xi[i], scale * depth[i]);
      }
      context.kernels().decay(xi.data(), count, 1, y.data());
      for (std::size_t i = 0; i < count; ++i) {
        // A row on a step is below it, however its y was rounded.
        const auto step = static_cast<std::uint32_t>(y[i] * kSteps + (0.5 - 1e-12));
        if (step < kSteps) ++counts[step];
      }
      counts += kSteps;
    }
  }

  const Layout& layout_;
  Counter counter_;
  Buffer<std::uint32_t> position_;
  Buffer<std::uint32_t> quarters_;
  Buffer<double> depths_;
};

}  // namespace

Summaries summarise_network(const Sample& sample, const Probes& probes, Context& context) {
  const Layout layout(sample, probes, context);
  Summaries result = layout.room(1);
  NetworkSummariser summarise(layout);
  summarise(layout.observed.data(), 0, result, context);
  return result;
}

Summaries simulate_network(const Sample& sample, const Storms& storms, const Probes& probes,
                           std::size_t first, const Replicates& replicates, Context& context) {
  require_valid(replicates);
  const StormSampler sampler(storms, sample.dimension());
  const Layout layout(sample, probes, context);
  Summaries result = layout.room(replicates.count);
  const double per_row = sampler.cost() + 5 * real(layout.pairs.size() + layout.rays.size());
  context.expect(replicates.count);
  context.run(replicates.count, per_row * real(layout.rows), [&](TaskQueue& queue) {
    StormDraws draws(sampler, layout.rows, replicates.seed);
    NetworkSummariser summarise(layout);
    for (std::size_t r = 0; queue.next(r); context.advance()) {
      summarise(draws.draw(first + r, context), r, result, context);
    }
  });
  return result;
}

}  // namespace pickands
