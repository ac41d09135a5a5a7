// The replicates of the test of a fitted family: draw, rank, refit, and compare with the fit.
#include <cmath>

#include "families/criteria.hpp"
#include "pickands/shape.hpp"
#include "ranks/orthants.hpp"
#include "ranks/tie_runs.hpp"
#include "resampling/rank_draws.hpp"

namespace pickands {
namespace families {
namespace {

/// One column in ascending order, which every replicate shares with the data.
struct Pattern {
  Pattern(const Sample& sample, const Margin& margin, Context& context)
      : at_or_below(sample.size()), middle(sample.size()), top(sample.size()) {
    const auto rank = [&](std::size_t i) { return margin.sorted[i]; };
    for_runs(sample.size(), context, rank, [&](std::size_t begin, std::size_t end) {
      const std::size_t size = end - begin;
      std::fill_n(&at_or_below[begin], size, static_cast<std::uint32_t>(end));
      std::fill_n(&middle[begin], size, depth_of(sample.unit(rank(begin))));
      std::fill_n(&top[begin], size, depth_of(real(end) / real(sample.size() + 1)));
      untied_pairs += real(size) * real(sample.size() - size);
    });
  }

  std::vector<std::uint32_t> at_or_below;
  /// At the average rank, which the fit takes; and at the largest, where alone C_n estimates C.
  std::vector<Depth> middle, top;
  /// Ordered pairs of rows.
  double untied_pairs = 0;
};

/// What the threads share.
struct Plan {
  Plan(const Sample& sample, const Refit& how, Context& context)
      : n(sample.size()),
        refit(how),
        margins(margins_of(sample, context)),
        ties(margins, context),
        first(sample, margins[0], context),
        second(sample, margins[1], context) {
    for (std::size_t j = 0; j <= refit.cells; ++j) grid.push_back(real(j) / real(refit.cells));
  }

  std::size_t n;
  Refit refit;
  std::vector<Margin> margins;
  TieRuns ties;
  Pattern first, second;
  std::vector<double> grid;
};

std::vector<double> middles(const std::vector<double>& values) {
  std::vector<double> between(values.size() - 1);
  for (std::size_t j = 0; j < between.size(); ++j) between[j] = (values[j] + values[j + 1]) / 2;
  return between;
}

/// The work of one thread. A replicate is given as the place of each row in the second column.
class Misfit {
 public:
  Misfit(const Plan& plan, const FamilyModel& model, Context& context)
      : plan_(plan),
        context_(context),
        member_(model, context),
        points_(plan.n),
        cells_(angles_at(middles(plan.grid))),
        counter_(plan.n),
        queries_(plan.n),
        counts_(plan.n) {}

  double operator()(const std::uint32_t* position) {
    member_.move(member_.model().coordinates.empty() ? Parameters{} : estimate(position).point);
    place(plan_.first.top, plan_.second.top, position);
    count_below(position);
    const double share = 1 / real(plan_.n);
    const auto squares = [&](const TermBlock& terms, std::size_t begin, std::size_t n) {
      std::array<double, kAngleBlock> fitted;
      for (std::size_t i = 0; i < n; ++i) fitted[i] = points_.total[begin + i] * terms.a[i];
      context_.kernels().decay(fitted.data(), n, 1, fitted.data());
      return sum_of(n, [&](std::size_t i) {
        const double gap = counts_[begin + i] * share - fitted[i];
        return gap * gap;
      });
    };
    return member_.sum(points_.angles, squares);
  }

 private:
  FamilyPoint estimate(const std::uint32_t* position) {
    if (plan_.refit.method == FitMethod::tau) return by_tau(member_, tau(position));
    if (plan_.refit.method == FitMethod::distance) {
      const double weight = real(plan_.n) / real(plan_.refit.cells);
      return by_distance(member_, cells_, middles(pilot(position)), weight);
    }
    place(plan_.first.middle, plan_.second.middle, position);
    return by_likelihood(member_, points_);
  }

  void place(const std::vector<Depth>& first, const std::vector<Depth>& second,
             const std::uint32_t* position) {
    for_rows(plan_.n, context_,
             [&](std::size_t i) { points_.set(i, first[i], second[position[i]]); });
  }

  void count_below(const std::uint32_t* position) {
    for_rows(plan_.n, context_, [&](std::size_t i) {
      queries_[i] = {plan_.first.at_or_below[i], plan_.second.at_or_below[position[i]],
                     static_cast<std::uint32_t>(i)};
    });
    CountSweep sweep{};
    sweep.size = sweep.query_count = plan_.n;
    sweep.position = position;
    sweep.queries = queries_.data();
    sweep.answers = counts_.data();
    counter_.run(sweep, context_);
  }

  /// Kendall's tau-b. Over the ordered pairs, the quarters add up (1 + sign)(1 + sign).
  double tau(const std::uint32_t* position) {
    CountSweep sweep = plan_.ties.sweep(plan_.n, counts_.data());
    sweep.position = position;
    counter_.run(sweep, context_);
    std::int64_t signs = -static_cast<std::int64_t>(std::uint64_t{plan_.n} * (plan_.n - 1));
    for (const std::uint32_t quarters : counts_) signs += quarters;
    return static_cast<double>(signs) /
           std::sqrt(plan_.first.untied_pairs * plan_.second.untied_pairs);
  }

  std::vector<double> pilot(const std::uint32_t* position) {
    const std::vector<Rank>& first = plan_.margins[0].sorted;
    ranks_.assign(first.begin(), first.end());
    for_rows(plan_.n, context_,
             [&](std::size_t i) { ranks_.push_back(plan_.margins[1].sorted[position[i]]); });
    // Equal ranks are perfect dependence: the minorant lifts zeros to the lower bound.
    const bool perfect = std::equal(first.begin(), first.end(), &ranks_[plan_.n]);
    return convex_minorant(plan_.grid, perfect ? std::vector<double>(plan_.grid.size())
                                               : raw_estimate(Sample(ranks_, 2), plan_.grid,
                                                              plan_.refit.pilot, context_));
  }

  const Plan& plan_;
  Context& context_;
  Member member_;
  Points points_;
  Angles cells_;
  Counter counter_;
  std::vector<CountQuery> queries_;
  std::vector<std::uint32_t> counts_;
  std::vector<Rank> ranks_;
};

}  // namespace
}  // namespace families

std::vector<double> simulate_misfits(const Sample& sample, const PolygonCopula& copula,
                                     bool swapped, const FamilyModel& model, const Refit& refit,
                                     const Replicates& replicates, Context& context) {
  sample.require_pair();
  require_valid(replicates);
  require(refit.cells >= 1 && refit.cells <= 100'000, "the number of cells is out of range");
  const families::Plan plan(sample, refit, context);
  const std::size_t n = plan.n;
  const std::size_t axes = model.coordinates.size();
  std::vector<double> misfits(replicates.count);
  context.expect(replicates.count);
  context.run(replicates.count, real(n) * real(30 + 150 * axes * axes), [&](TaskQueue& queue) {
    RankDraws draws(copula, n, replicates.seed);
    families::Misfit misfit(plan, model, context);
    std::vector<std::uint32_t> inverse(swapped ? n : 0);
    for (std::size_t r = 0; queue.next(r); context.advance()) {
      const std::uint32_t* position = draws.draw(r, context);
      for_rows(inverse.size(), context,
               [&](std::size_t i) { inverse[position[i]] = static_cast<std::uint32_t>(i); });
      misfits[r] = misfit(swapped ? inverse.data() : position);
    }
  });
  return misfits;
}

}  // namespace pickands
