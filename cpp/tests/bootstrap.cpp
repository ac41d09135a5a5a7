// Checks the tests and the sampler.
#include "pickands/bootstrap.hpp"

#include "check.hpp"
#include "pickands/calibrated.hpp"

namespace pickands::tests {
namespace {

/// A Marshall-Olkin copula, with A(1/2) = 3/4.
PolygonCopula kinked() { return {std::vector<double>{0, 0.5, 1}, std::vector<double>{1, 0.75, 1}}; }

/// Every number that the bootstraps give.
std::vector<double> everything(const Sample& sample, Context& context) {
  const Replicates replicates{sample.size() > 2000 ? 3U : 35U, 7};
  std::vector<Bootstrap> results{max_stability_test(sample, replicates, context)};
  std::vector<double> all;
  if (sample.dimension() == 2) {
    const Calibration calibration = calibrate(sample, kinked(), {}, replicates, context);
    results.push_back(calibration.field);
    results.push_back(calibrated_test(sample, {replicates.count, replicates.seed}, context));
    results.push_back(multiplier_test(sample, {}, replicates, context));
    if (sample.size() <= 2000) results.push_back(cfg_test(sample, replicates, context));
    all = simulate_estimates(sample, kinked(), std::vector<double>{0.3}, {}, replicates, context);
    all.insert(all.end(), calibration.moments.begin(), calibration.moments.end());
  }
  for (const Bootstrap& result : results) {
    CHECK(result.replicates.size() == replicates.count && result.statistic > 0);
    all.push_back(result.statistic);
    all.insert(all.end(), result.replicates.begin(), result.replicates.end());
  }
  return all;
}

TEST(threads_and_instruction_sets_change_no_bit) {
  Context plain(1, Simd::baseline);
  for (const Data& data :
       {Data(5, 2, 1e15, context), Data(1024, 2, 1e15, context), Data(500, 2, 30, context),
        Data(17'000, 2, 30, context), Data(300, 3, 30, context)}) {
    CHECK(everything(data.sample(), context) == everything(data.sample(), plain));
  }
}

TEST(an_adaptive_pair_is_the_fixed_test_with_as_many_replicates) {
  const Data data(60, 4, 12, context);
  const RankTable table({data.sample().column(0), std::size_t{4} * 60}, 4);
  const std::vector<std::uint32_t> pairs{0, 1, 2, 0, 1, 2, 3, 1};
  const PairTests tests = test_pairs(table, pairs, {199, 7, true}, context);
  for (std::size_t p = 0; p < 4; ++p) {
    const auto ranks = table.pair(pairs[2 * p + 1], pairs[2 * p], context);
    CHECK(calibrated_test({ranks, 2}, {tests.replicates[p], 7}, context).pvalue ==
          tests.pvalues[p]);
  }
}

TEST(draws_have_the_moments_of_their_copula) {
  // E C(U, V)^p = (1 + p tau) / (p + 1)^2, and tau is 1/3. The standard errors are below 0.0006.
  const Data data(20'000, 2, 1e15, context);
  const auto moments = calibrate(data.sample(), kinked(), {}, {9, 1}, context).moments;
  for (std::size_t p = 0; p < kPowers.size(); ++p) {
    double mean = 0;
    for (std::size_t r = 1; r <= 9; ++r) mean += moments[r * kPowers.size() + p] / 9;
    CHECK(near(mean, (1 + kPowers[p] / 3) / std::pow(kPowers[p] + 1, 2), 0.002));
  }
}

TEST(kendall_sums_do_not_overflow) {
  // With identical ranks the sum over triples is n^3 / 3, and the statistic is exactly 0.
  const std::size_t n = 200'000;
  std::vector<Rank> ranks(2 * n);
  for (std::size_t i = 0; i < 2 * n; ++i) ranks[i] = static_cast<Rank>(2 * (i % n) + 2);
  const KendallMoment found = kendall_test({ranks, 2}, context);
  CHECK(near(found.statistic, 0, 1e-10) && near(found.standard_error, 0, 1e-10));
}

TEST(an_invalid_polygon_is_refused) {
  const std::vector<double> knots{0, 0.3, 0.6, 1};
  for (const std::vector<double>& values :
       {std::vector<double>{1, 0.7, 0.95, 1}, {1, 0.6, 0.7, 1}, {1, 1}}) {
    CHECK(throws<std::invalid_argument>([&] { return PolygonCopula(knots, values); }));
  }
}

}  // namespace
}  // namespace pickands::tests
