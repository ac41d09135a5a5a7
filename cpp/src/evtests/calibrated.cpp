// The calibrated test: three statistics, judged against draws from a fitted extreme-value copula.
#include "pickands/calibrated.hpp"

#include <cmath>
#include <utility>

#include "evtests/calibrator.hpp"
#include "pickands/null_model.hpp"
#include "resampling/random.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

/// A high moment statistic gets this many times the share of the level that each other sign gets.
/// It is the side on which the Gaussian, t, Frank and Clayton copulas all lie.
constexpr double kPriority = 3;

std::vector<double> standardised(std::vector<double> values) {
  const std::size_t n = values.size();
  const double first = values[0];
  const double mean = first + sum_of(n, [&](std::size_t i) { return values[i] - first; }) / real(n);
  for (double& value : values) value -= mean;
  const double spread =
      std::sqrt(sum_of(n, [&](std::size_t i) { return values[i] * values[i]; }) / real(n));
  for (double& value : values) value = spread > 1e-13 ? value / spread : 0;
  return values;
}

/// A difference of the moments kPowers[a] and kPowers[b] of W = C(U, V) that is 0 for every
/// extreme-value copula. For those, E W^p = (1 + p tau) / (p + 1)^2, so every p gives the same tau.
/// Low exponents look at the lower tail, and high ones at the upper.
std::vector<double> contrast(Doubles moments, std::size_t a, std::size_t b) {
  std::vector<double> values(moments.size() / kPowers.size());
  for (std::size_t s = 0; s < values.size(); ++s) {
    const auto tau = [&](std::size_t j) {
      return ((kPowers[j] + 1) * (kPowers[j] + 1) * moments[s * kPowers.size() + j] - 1) /
             kPowers[j];
    };
    values[s] = tau(a) - tau(b);
  }
  return standardised(std::move(values));
}

/// For each entry, the shares of all entries that are as large and as small: its own p-values.
struct Shares {
  Shares(Doubles values, Context& context) : high(values.size()), low(values.size()) {
    const std::size_t n = values.size();
    // Adding 0 leaves one kind of zero.
    const auto order = sorted_by(n, context, [&](std::size_t i) { return values[i] + 0.0; });
    const auto key = [&](std::size_t i) { return order[i].key(); };
    for_runs(n, context, key, [&](std::size_t begin, std::size_t end) {
      for (std::size_t i = begin; i < end; ++i) {
        high[order[i].row()] = real(n - begin) / real(n);
        low[order[i].row()] = real(end) / real(n);
      }
    });
  }

  std::vector<double> high, low;
};

std::size_t reached(const Bootstrap& test) {
  const auto reaches = [&](double replicate) { return replicate >= test.statistic; };
  return static_cast<std::size_t>(
      std::count_if(test.replicates.begin(), test.replicates.end(), reaches));
}

CalibratedTest judge(const Calibrator& calibrator, double n, Context& context) {
  const Doubles moments = calibrator.moments();
  auto moment = contrast(moments, 0, 1);
  const auto upper = contrast(moments, 2, 4);
  const auto tau = [&](std::size_t s) {
    return 4 * (n * moments[s * kPowers.size() + 1] - 0.5) / (n - 1) - 1;
  };
  // Independence is the null nearest to negative dependence, so tau is compared with that.
  const double spread = std::sqrt((4 * n + 10) / (9 * n * (n - 1)));
  std::vector<double> p_negative(moment.size());
  for_rows(moment.size(), context, [&](std::size_t s) {
    moment[s] += upper[s];
    p_negative[s] = std::max(std::erfc(-tau(s) / spread * std::sqrt(0.5)) / 2, 1e-300);
  });
  return combine(calibrator.squares(), standardised(std::move(moment)), tau(0), p_negative,
                 context);
}

CalibratedTest test_as_ordered(const Sample& sample, const Resampling& resampling,
                               Context& context) {
  const Polygon model = fit_null_model(sample, resampling.seed, context);
  const PolygonCopula copula(model.knots, model.values);
  const std::size_t most = resampling.count;
  Calibrator calibrator(sample, copula, kCalibratedGrid, {most, resampling.seed}, context);
  const bool perfect = std::equal(sample.column(0), sample.column(1), sample.column(1));
  CalibratedTest test;
  for (std::size_t count = resampling.adaptive ? next_stage(0, 0, most) : most; count > 0;
       count = next_stage(count, reached(test), most)) {
    calibrator.extend(count, context);
    test = judge(calibrator, real(sample.size()), context);
    if (perfect) {  // Every sample from the copula min(u, v) has these very ranks.
      test.replicates.assign(count, test.statistic);
      test.pvalue = test.residual.pvalue = test.moment.pvalue = test.concordance.pvalue = 1;
    }
  }
  test.residuals = calibrator.residuals();
  return test;
}

/// The ranks with the columns swapped, if that is the lesser way to write them; else nothing.
std::vector<Rank> swapped_if_less(const Sample& sample, Context& context) {
  std::vector<Rank> ranks(2 * sample.size());
  std::rotate_copy(sample.column(0), sample.column(1), sample.column(2), ranks.begin());
  ranks = sort_rows(ranks, 2, context).ranks;
  if (std::lexicographical_compare(ranks.begin(), ranks.end(), sample.column(0),
                                   sample.column(2))) {
    return ranks;
  }
  return {};
}

}  // namespace

CalibratedTest combine(Doubles squares, Doubles moment, double concordance, Doubles p_negative,
                       Context& context) {
  const std::size_t samples = squares.size();
  require(samples >= 2 && samples <= kMaxReplicates + 1 && moment.size() == samples &&
              p_negative.size() == samples,
          "each statistic needs a value for the data and for each draw");
  for_rows(samples, context, [&](std::size_t s) {
    require(std::isfinite(squares[s] + moment[s]) && p_negative[s] > 0 && p_negative[s] <= 1,
            "a statistic is not finite, or a p-value is out of range");
  });
  const Shares of_squares(squares, context);
  const Shares of_moment(moment, context);
  CalibratedTest test;
  test.replicates.resize(samples - 1);
  for_rows(samples, context, [&](std::size_t s) {
    const double high = -std::log(of_moment.high[s] / kPriority);
    const double low = -std::log(of_moment.low[s]);
    const double field = -std::log(of_squares.high[s]);
    // The sum breaks ties.
    (s == 0 ? test.statistic : test.replicates[s - 1]) =
        std::max({high, low, field, -std::log(p_negative[s])}) + 1e-9 * (high + low + field);
  });
  test.pvalue = real(1 + reached(test)) / real(samples);
  const double p_moment = std::min(of_moment.high[0] / kPriority, of_moment.low[0]);
  test.residual = {squares[0], of_squares.high[0]};
  test.moment = {moment[0], std::min((1 + kPriority) * p_moment, 1.0)};
  test.concordance = {concordance, p_negative[0]};
  return test;
}

CalibratedTest calibrated_test(const Sample& sample, const Resampling& resampling,
                               Context& context) {
  sample.require_pair();
  require_valid({resampling.count, resampling.seed});
  const std::vector<Rank> swapped = swapped_if_less(sample, context);
  if (swapped.empty()) return test_as_ordered(sample, resampling, context);
  CalibratedTest test = test_as_ordered({swapped, 2}, resampling, context);
  for (std::size_t i = 0; i < FieldGrid::kT / 2; ++i) {
    double* row = &test.residuals[i * FieldGrid::kY];
    std::swap_ranges(row, row + FieldGrid::kY,
                     &test.residuals[(FieldGrid::kT - 1 - i) * FieldGrid::kY]);
  }
  return test;
}

PairTests test_pairs(const RankTable& table, Span<const std::uint32_t> pairs,
                     const Resampling& resampling, Context& context) {
  require(pairs.size() % 2 == 0, "a pair needs two column numbers");
  const std::size_t count = pairs.size() / 2;
  PairTests tests{std::vector<double>(count), std::vector<std::uint32_t>(count)};
  context.expect(count);
  const Context::Uncounted replicates(context);
  // With fewer pairs than threads, they take turns and each has all the threads.
  const double nanoseconds = count < context.workers() ? 0 : 1e6;
  context.run(count, nanoseconds, [&](TaskQueue& queue) {
    for (std::size_t p = 0; queue.next(p); replicates.advance_outer()) {
      const std::vector<Rank> ranks = table.pair(pairs[2 * p], pairs[2 * p + 1], context);
      const CalibratedTest test = calibrated_test({ranks, 2}, resampling, context);
      tests.pvalues[p] = test.pvalue;
      tests.replicates[p] = static_cast<std::uint32_t>(test.replicates.size());
    }
  });
  return tests;
}

}  // namespace pickands
