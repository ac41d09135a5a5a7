// The moments of pairs and the counts along rays, on the data and on draws from fitted storms.
#include "pickands/network.hpp"

#include "evtests/rays.hpp"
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

/// The columns of the data, and their places, laid out as those of a draw.
struct Columns {
  Columns(const Sample& sample, Context& context) {
    for (std::size_t j = 0; j < sample.dimension(); ++j) {
      const Margin margin(sample, j, context);
      columns.emplace_back(sample, margin, context);
      observed.insert(observed.end(), margin.position.begin(), margin.position.end());
    }
  }

  std::vector<Doubles> depths() const {
    std::vector<Doubles> found(columns.size());
    for (std::size_t j = 0; j < columns.size(); ++j) found[j] = columns[j].depth;
    return found;
  }

  std::vector<Places> columns;
  std::vector<std::uint32_t> observed;
};

/// The checked probes, with the margins of the data.
struct Layout : Columns {
  Layout(const Sample& sample, const Probes& probes, Context& context)
      : Columns(sample, context),
        rows(sample.size()),
        pairs(probes.pairs),
        rays(probes.rays, depths(), context) {
    const std::size_t d = sample.dimension();
    require(pairs.size() % 2 == 0, "a pair has two columns");
    for (std::size_t p = 0; p < pairs.size(); p += 2) {
      require(pairs[p] < d && pairs[p + 1] < d && pairs[p] != pairs[p + 1],
              "a pair needs two different columns of the sample");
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
  Rays rays;
};

class NetworkSummariser {
 public:
  explicit NetworkSummariser(const Layout& layout)
      : layout_(layout), counter_(layout.rows), position_(layout.rows), quarters_(layout.rows) {}

  /// Fills in sample `slot` of `out`, which is zero until then.
  void operator()(const std::uint32_t* places, std::size_t slot, Summaries& out, Context& context) {
    double* moments = out.moments.data() + slot * layout_.moments();
    for (std::size_t p = 0; p < layout_.pairs.size(); p += 2, moments += kMoments) {
      if (layout_.rows > 4096) context.check();
      add_moments(places, layout_.pairs[p], layout_.pairs[p + 1], moments, context);
    }
    layout_.rays.count(places, sets_, out.counts.data() + slot * layout_.counts(), context);
  }

 private:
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
      const std::uint32_t* position = &position_[begin];
      const auto add = [&](const double* own, const double* other, auto pick) {
        return sum_of(count, [=](std::size_t i) { return pick(own[i], other[position[i]]); });
      };
      sums[0] += add(&first.depth[begin], second.depth.data(),
                     [](double x, double y) { return std::min(x, y); });
      sums[1] += add(&first.score[begin], second.score.data(),
                     [](double x, double y) { return std::max(x, y); });
    });
  }

  const Layout& layout_;
  Counter counter_;
  Buffer<std::uint32_t> position_;
  Buffer<std::uint32_t> quarters_;
  std::vector<std::uint64_t> sets_;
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
  const double per_row = sampler.cost() + 3 * real(layout.pairs.size()) + real(layout.rays.size());
  const std::size_t group = StormDraws::group(layout.rows);
  const std::size_t end = first + replicates.count;
  context.expect(replicates.count);
  context.run(blocks_of(end, group) - first / group, per_row * real(group * layout.rows),
              [&](TaskQueue& queue) {
                StormDraws draws(sampler, layout.rows, replicates.seed);
                NetworkSummariser summarise(layout);
                for (std::size_t task = 0; queue.next(task);) {
                  const std::size_t begin = (first / group + task) * group;
                  for (std::size_t r = std::max(begin, first); r < std::min(begin + group, end);
                       ++r) {
                    summarise(draws.draw(r, context), r - first, result, context);
                    context.advance();
                  }
                }
              });
  return result;
}

}  // namespace pickands
