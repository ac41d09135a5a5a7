// Estimates of A on samples that are drawn from a copula and given the ties of the data.
#include "pickands/bootstrap.hpp"
#include "ranks/margin.hpp"
#include "resampling/rank_draws.hpp"

namespace pickands {

std::vector<double> simulate_estimates(const Sample& sample, const PolygonCopula& copula, Doubles t,
                                       const Estimator& estimator, const Replicates& replicates,
                                       Context& context) {
  sample.require_pair();
  require_valid(replicates);
  const std::size_t n = sample.size();
  const Margin second(sample, 1, context);
  std::vector<double> values(replicates.count * t.size());
  context.expect(replicates.count);
  context.run(replicates.count, 40 * real(n + t.size()), [&](TaskQueue& queue) {
    RankDraws draws(copula, n, replicates.seed);
    std::vector<Rank> ranks(sample.column(0), sample.column(2));
    for (std::size_t r = 0; queue.next(r); context.advance()) {
      const std::uint32_t* position = draws.draw(r, context);
      for_rows(n, context, [&](std::size_t i) { ranks[n + i] = second.sorted[position[i]]; });
      const auto estimate = raw_estimate(Sample(ranks, 2), t, estimator, context);
      std::copy(estimate.begin(), estimate.end(), values.data() + r * t.size());
    }
  });
  return values;
}

}  // namespace pickands
