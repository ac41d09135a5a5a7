// Times each kernel of the core without Python: pickands_bench [part of a name] [workers]
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <exception>
#include <functional>
#include <string>
#include <vector>

#include "pickands/bootstrap.hpp"
#include "pickands/counting.hpp"
#include "pickands/shape.hpp"

namespace {

using pickands::Context;
using Work = std::function<void(Context&)>;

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
  const std::vector<std::pair<std::string, Work>> kernels{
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
  for (const auto& [name, work] : kernels) {
    const std::string label = name + " n=" + std::to_string(n) + " ";
    if (label.find(filter) == std::string::npos) continue;
    const double baseline = milliseconds(work, workers, Simd::baseline);
    const double best = milliseconds(work, workers, best_simd());
    std::printf("%-40s %12.3f %12.3f %6.2f\n", label.c_str(), baseline, best, baseline / best);
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const std::string filter = argc > 1 ? argv[1] : "";
    const std::size_t workers = argc > 2 ? std::stoul(argv[2]) : 1;
    std::printf("%-40s %12s %12s %6s\n", "kernel", "baseline ms", "best ms", "gain");
    for (const std::size_t n : {50U, 1000U, 100'000U, 1'000'000U}) time_all(n, filter, workers);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\nusage: pickands_bench [part of a name] [workers]\n", error.what());
    return 2;
  }
}
