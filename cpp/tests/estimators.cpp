// Checks the estimators and the convex minorant.
#include "pickands/estimators.hpp"

#include <algorithm>

#include "check.hpp"
#include "pickands/shape.hpp"

namespace pickands::tests {
namespace {

TEST(worked_example) {
  const std::vector<double> x{1, 2, 3, 4, 5, 6, 7, 8};
  const std::vector<double> y{2, 1, 5, 3, 4, 8, 6, 7};
  const auto ranks = rank_rows({x.data(), y.data()}, 8, Ties::average, context);
  const auto a = raw_estimate({ranks, 2}, std::vector<double>{0.75, 0, 0.25, 0.5}, {}, context);
  CHECK(near(a[0], 0.72051643, 1e-8) && near(a[1], 0.94398562, 1e-8));
  CHECK(near(a[2], 0.73275121, 1e-8) && near(a[3], 0.62465975, 1e-8));
}

void check_against_sorting(const Sample& sample, double t, Context& context) {
  const auto n = static_cast<double>(sample.size());
  std::vector<double> xi(sample.size());
  for (std::size_t i = 0; i < xi.size(); ++i) {
    xi[i] = std::min(-std::log(sample.unit(sample.column(0)[i])) / (1 - t),
                     -std::log(sample.unit(sample.column(1)[i])) / t);
  }
  std::sort(xi.begin(), xi.end());
  const auto depth = [&](double passed) {
    return -std::log(std::max(1 - passed / n, std::pow(n, -0.95)));
  };
  double md = 0;
  double mean = 0;
  double mean_log = 0;
  for (std::size_t i = 0; i < xi.size(); ++i) {
    const auto passed = static_cast<double>(i);
    md += 1.4 * (depth(passed + 1) - depth(passed)) * std::exp(-1.4 * xi[i]);
    mean += xi[i] / n;
    mean_log += std::log(xi[i]) / n;
  }
  const std::vector<double> at{0, t, 1};
  for (const auto& [method, expected] : {std::pair{Method::md, md},
                                         {Method::pickands, 1 / mean},
                                         {Method::cfg, std::exp(-0.5772156649015329 - mean_log)}}) {
    CHECK(near(raw_estimate(sample, at, {method}, context)[1], expected, 1e-11));
    const std::vector<double> w{1 - t, t};
    CHECK(near(raw_estimate_simplex(sample, w, {method}, context)[0], expected, 1e-11));
  }
  const std::vector<double> breaks{0, 1, 2};
  const std::vector<double> identity{1, 0, 1, 1};
  CHECK(near(curve_sum(sample, at, {breaks, identity}, Jumps::equal, 1, context)[1], mean, 1e-11));

  const double a = raw_estimate(sample, at, {Method::l2}, context)[1];
  double decayed = 0;
  for (const double value : xi) decayed += std::exp(-(a + 1.4) * value) / n;
  CHECK(near(decayed, a / (2 * a + 1.4), 1e-11));
}

TEST(estimators_match_sorting_at_each_t) {
  for (const std::size_t n : {5U, 17U, 1025U, 40'000U}) {
    for (const double levels : {9.0, 1e15}) {
      const Data data(n, 2, levels, context);
      for (const double t : {0.2, 0.5}) check_against_sorting(data.sample(), t, context);
    }
  }
}

TEST(condensed_samples_match_visiting_every_row) {
  const std::vector<double> t{0.5, 0, 1e-300, 1e-5, 0.2, 0.2, 0.6, 0.93, 1};
  std::vector<double> points;
  for (const double value : t) points.insert(points.end(), {1 - value, value});
  const std::vector<double> breaks{0, 1};
  const std::vector<double> square{1, 0, 0};
  for (const double levels : {2.0, 9.0, 1e15}) {
    const Data data(20'000, 2, levels, context);
    const auto same = [](const std::vector<double>& a, const std::vector<double>& b) {
      return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                        [](double x, double y) { return near(x, y); });
    };
    for (const Method method : {Method::l2, Method::madogram}) {
      CHECK(same(raw_estimate(data.sample(), t, {method}, context),
                 raw_estimate_simplex(data.sample(), points, {method}, context)));
    }
    CHECK(same(smooth_mean(data.sample(), t, {breaks, square}, context),
               curve_sum(data.sample(), t, {breaks, square}, Jumps::equal, 1, context)));
  }
}

TEST(estimates_have_the_same_bits_on_any_threads_and_instructions) {
  std::vector<double> t(41);
  for (std::size_t j = 0; j < t.size(); ++j) t[j] = static_cast<double>(j) / 40;
  Context plain(1, Simd::baseline);
  const auto compare = [&](std::size_t n, double levels, Method method) {
    const Data data(n, 2, levels, context);
    CHECK(raw_estimate(data.sample(), t, {method}, context) ==
          raw_estimate(data.sample(), t, {method}, plain));
  };
  for (const double levels : {9.0, 1e15}) {
    // The vector merge takes 32 values at a time, so each remainder is a case of its own.
    for (std::size_t n = 2; n < 100; ++n) compare(n, levels, Method::md);
    for (const Method method : {Method::md, Method::l2, Method::madogram}) {
      compare(70'000, levels, method);
    }
  }
}

TEST(minorant_clips_and_then_bridges) {
  const std::vector<double> t{0, 0.25, 0.5, 0.75, 1};
  const auto a = convex_minorant(t, std::vector<double>{0.9, 0.6, 0.9, 1.2, 1.1});
  CHECK(a[0] == 1 && a[1] == 0.75 && near(a[2], 5.0 / 6) && near(a[3], 11.0 / 12) && a[4] == 1);
}

}  // namespace
}  // namespace pickands::tests
