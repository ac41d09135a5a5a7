// Estimates A from eight pairs, and runs the default test on them.
#include <cstdio>
#include <exception>
#include <pickands/calibrated.hpp>
#include <pickands/estimators.hpp>
#include <vector>

int main() try {
  const std::vector<double> x{1, 2, 3, 4, 5, 6, 7, 8};
  const std::vector<double> y{2, 1, 5, 3, 4, 8, 6, 7};

  pickands::Context context(/*workers=*/2);
  const auto ranks =
      pickands::rank_rows({x.data(), y.data()}, x.size(), pickands::Ties::average, context);
  const pickands::Sample sample(ranks, 2);

  const std::vector<double> t{0.5};
  std::printf("raw A(0.5) = %.8f\n", pickands::raw_estimate(sample, t, {}, context)[0]);

  const pickands::Resampling resampling{/*count=*/9999, /*seed=*/1, /*adaptive=*/true};
  const auto test = pickands::calibrated_test(sample, resampling, context);
  std::printf("p = %.3f from %zu resamples\n", test.pvalue, test.replicates.size());
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
