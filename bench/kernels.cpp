// Times each kernel of the core without Python: pickands_bench [part of a name] [workers]
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <functional>
#include <numeric>
#include <string>
#include <vector>

#include "pickands/bootstrap.hpp"
#include "pickands/box_cox.hpp"
#include "pickands/counting.hpp"
#include "pickands/exceedances.hpp"
#include "pickands/network.hpp"
#include "pickands/shape.hpp"

namespace {

using pickands::Context;
using Work = std::function<void(Context&)>;
using Works = std::vector<std::pair<std::string, Work>>;

/// The least time of at least three runs and half a second.
double milliseconds(const Work& work, std::size_t workers, pickands::Simd simd) {
  using Clock = std::chrono::steady_clock;
  double best = HUGE_VAL;
  double spent = 0;
  for (int run = 0; run < 3 || spent < 500; ++run) {
    Context context(workers, simd);
    const auto start = Clock::now();
    work(context);
    const double time = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
    best = std::min(best, time);
    spent += time;
  }
  return best;
}

void print_times(const Works& kernels, std::size_t n, const std::string& filter,
                 std::size_t workers) {
  for (const auto& [name, work] : kernels) {
    const std::string label = name + " n=" + std::to_string(n) + " ";
    if (label.find(filter) == std::string::npos) continue;
    const double baseline = milliseconds(work, workers, pickands::Simd::baseline);
    const double best = milliseconds(work, workers, pickands::best_simd());
    std::printf("%-40s %12.3f %12.3f %6.2f\n", label.c_str(), baseline, best, baseline / best);
  }
}

void time_all(std::size_t n, const std::string& filter, std::size_t workers) {
  using namespace pickands;
  std::vector<double> t(101);
  std::vector<double> gumbel(t.size());
  for (std::size_t i = 0; i < t.size(); ++i) {
    t[i] = static_cast<double>(i) / 100;
    gumbel[i] = std::hypot(t[i], 1 - t[i]);
  }
  const PolygonCopula copula(t, gumbel);
  Context setup;
  const auto points = sample_copula(copula, n, 1, 0, setup);
  std::vector<double> x(n);
  std::vector<double> y(n);
  for (std::size_t i = 0; i < n; ++i) {
    x[i] = -std::log(-std::log(points[2 * i]));
    y[i] = -std::log(-std::log(points[2 * i + 1]));
  }
  const std::vector<Column> columns{x.data(), y.data()};
  const auto ranks = rank_columns(columns, n, Ties::average, setup);
  const auto sorted = sort_rows(ranks, 2, setup).ranks;
  const Sample sample(sorted, 2);
  const Replicates replicates{n > 10'000 ? 32U : 1000U, 1};
  const std::string count = " x" + std::to_string(replicates.count);

  const auto estimate = [&](Method method) -> Work {
    return [&, method](Context& c) { raw_estimate(sample, t, {method}, c); };
  };
  const Works kernels{
      {"rank_columns", [&](Context& c) { rank_columns(columns, n, Ties::average, c); }},
      {"rank_rows", [&](Context& c) { rank_rows(columns, n, Ties::average, c); }},
      {"sort_rows", [&](Context& c) { sort_rows(ranks, 2, c); }},
      {"count_below", [&](Context& c) { count_below(sample, points, c); }},
      {"estimate md", estimate(Method::md)},
      {"estimate cfg", estimate(Method::cfg)},
      {"estimate pickands", estimate(Method::pickands)},
      {"estimate madogram", estimate(Method::madogram)},
      {"estimate l2", estimate(Method::l2)},
      {"convex_minorant", [&](Context&) { convex_minorant(t, gumbel); }},
      {"sample_copula", [&](Context& c) { sample_copula(copula, n, 1, 0, c); }},
      {"kendall_test", [&](Context& c) { kendall_test(sample, c); }},
      {"multiplier_test" + count, [&](Context& c) { multiplier_test(sample, {}, replicates, c); }},
      {"calibrate" + count, [&](Context& c) { calibrate(sample, copula, {}, replicates, c); }},
      {"simulate_estimates" + count,
       [&](Context& c) { simulate_estimates(sample, copula, t, {Method::cfg}, replicates, c); }},
      {"max_stability_test" + count,
       [&](Context& c) { max_stability_test(sample, replicates, c); }},
      {"cfg_test" + count, [&](Context& c) { cfg_test(sample, replicates, c); }},
  };
  print_times(kernels, n, filter, workers);
}

/// The kernels of networks, on 12 columns and 200 storms.
void time_networks(std::size_t n, const std::string& filter, std::size_t workers) {
  using namespace pickands;
  constexpr std::size_t kColumns = 12;
  constexpr std::size_t kStorms = 200;
  std::vector<double> shares(kStorms * kColumns);
  for (std::size_t k = 0; k < kStorms; ++k) {
    for (std::size_t j = 0; j < kColumns; ++j) {
      shares[k * kColumns + j] =
          static_cast<double>(1 + (k * 7 + k / 10 * j + j * j) % 10) / (5.5 * kStorms);
    }
  }
  const std::vector<double> strengths(kStorms, 4);
  const Storms storms{shares, strengths};
  Context setup;
  const auto depths = sample_storms(storms, n, 1, setup);
  std::vector<Column> columns(kColumns, depths.data());
  std::vector<std::uint32_t> pairs;
  std::vector<double> rays;
  for (std::uint32_t j = 0; j < kColumns; ++j) {
    columns[j] = &depths[j * n];
    for (std::uint32_t k = 0; k < j; ++k) {
      pairs.insert(pairs.end(), {j, k});
      for (std::size_t l = 0; l < kColumns; ++l) rays.push_back(l == j || l == k ? 0.6 : 0);
    }
  }
  const auto ranks = rank_rows(columns, n, Ties::average, setup);
  const Replicates replicates{n > 100 ? 10U : 1000U, 1};

  // The depths stand for shapes, variates and questions, and their ranks for those of events.
  std::vector<double> lots(n);
  std::vector<std::uint32_t> places(n);
  std::iota(places.begin(), places.end(), 0);
  for (std::size_t i = 0; i < n; ++i)
    lots[i] = (static_cast<double>(i) + 0.5) / static_cast<double>(n);
  const std::vector<std::uint32_t> counts(50, kColumns / 2);
  const CountQuestions questions{{depths.data(), counts.size() * kColumns}, counts};
  const std::size_t events = std::min<std::size_t>(n, 16'000);
  std::vector<std::int16_t> event_ranks(events * kColumns);
  std::vector<double> edges(event_ranks.size());
  for (std::size_t i = 0; i < edges.size(); ++i) {
    event_ranks[i] =
        static_cast<std::int16_t>(ranks[i / events * n + i % events] * events / (2 * n + 1));
    edges[i] = static_cast<double>(i % events) / static_cast<double>(events);
  }
  std::vector<double> gumbels(n);
  std::vector<double> weights(3 * n, 1);
  for (std::size_t i = 0; i < n; ++i) {
    gumbels[i] = -std::log(-std::log(lots[i]));
    weights[n + i] = 2 * lots[i] - 1;
    weights[2 * n + i] = 6 * lots[i] * (lots[i] - 1) + 1;
  }
  const std::vector<double> skew{0.3};
  std::vector<double> scores(depths.size());
  const Works kernels{
      {"sample_storms", [&](Context& c) { sample_storms(storms, n, 1, c); }},
      {"add_storm",
       [&](Context& c) {
         add_storm({shares.data(), kColumns}, 4, {depths, lots, lots}, scores, c);
       }},
      {"storm_tail", [&](Context& c) { storm_tail(storms, depths, c); }},
      {"simulate_network x" + std::to_string(replicates.count),
       [&](Context& c) {
         simulate_network({ranks, kColumns}, storms, {pairs, rays}, 0, replicates, c);
       }},
      {"flood_chances x50",
       [&](Context& c) {
         flood_chances({depths, lots, places, lots}, questions, c);
       }},
      {"weigh_events x50",
       [&](Context& c) {
         weigh_events({event_ranks, edges, {lots.data(), events}}, questions, c);
       }},
      {"inverse_box_cox", [&](Context& c) { inverse_box_cox(gumbels, skew, c); }},
      {"match_skews",
       [&](Context& c) {
         match_skews({gumbels, skew, weights, -2, 5}, c);
       }},
  };
  print_times(kernels, n, filter, workers);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const std::string filter = argc > 1 ? argv[1] : "";
    const std::size_t workers = argc > 2 ? std::stoul(argv[2]) : 1;
    std::printf("%-40s %12s %12s %6s\n", "kernel", "baseline ms", "best ms", "gain");
    for (const std::size_t n : {50U, 1000U, 100'000U, 1'000'000U}) time_all(n, filter, workers);
    for (const std::size_t n : {100U, 1000U, 60'000U}) time_networks(n, filter, workers);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\nusage: pickands_bench [part of a name] [workers]\n", error.what());
    return 2;
  }
}
