// The conditional extremes, on rows whose answers are known.
#include "pickands/conditional.hpp"

#include <cstdint>

#include "check.hpp"

namespace pickands::tests {
namespace {

TEST(conditional_fits_recover_exact_parameters) {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<std::uint32_t> blocks;
  for (std::uint32_t i = 0; i < 60; ++i) {  // Every x has one residual on each side of the mean.
    blocks.push_back(i / 2);
    x.push_back(2 + 0.2 * blocks.back());
    y.push_back(0.6 * x.back() + std::pow(x.back(), 0.3) * (i % 2 == 0 ? 1.5 : -0.5));
  }
  const auto fit = fit_conditional({x, y}, {}, context);
  CHECK(near(fit[0], 0.6, 1e-5) && near(fit[1], 0.3, 1e-5) && near(fit[2], 0.5, 1e-4));
  std::vector<double> weights(30, 1);
  weights[3] = 7;
  const auto resampled = resample_conditional({x, y}, {}, {blocks, weights, 30}, context);
  CHECK(near(resampled[0], 0.6, 5e-3) && near(resampled[1], 0.3, 5e-3));
  CHECK(throws<std::invalid_argument>([&] {
    resample_conditional({x, y}, {}, {blocks, weights, 15}, context);
  }));
}

TEST(pooled_columns_that_are_equal_exceed_together) {
  constexpr std::uint32_t kEach = 2000;
  const std::vector<double> thresholds(2, -std::log(2 * 0.05));
  const std::vector<std::uint32_t> starts{0, kEach, 2 * kEach, 2 * kEach + 1};
  std::vector<double> x;
  std::vector<double> masses;
  for (std::uint32_t i = 0; i < 2 * kEach; ++i) {
    const double excess = (i % kEach + 0.5) / 100;
    x.push_back(thresholds[0] + excess);
    masses.push_back(0.05 * std::exp(-excess) / 100);
  }
  x.push_back(0);
  masses.push_back(1);
  std::vector<double> y = x;
  y.insert(y.end(), x.begin(), x.end());
  const std::vector<std::uint32_t> blocks(x.size());
  const std::vector<double> weights{1, 2};
  const std::vector<double> lasting{1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0};
  const Extrapolation rows{thresholds, starts, x, x, masses, y, lasting};
  const BlockWeights models{blocks, weights, 1};

  const std::vector<double> levels{6, 8, 6, 8};
  const auto counts = pooled_counts(rows, models, levels, context);
  const std::vector<double> depths{6, 8};
  const auto table = pooled_table(rows, models, depths, context);
  for (std::size_t model = 0; model < 2; ++model) {
    CHECK(near(std::log(counts[2 * model]), -6, 0.01));
    CHECK(near(std::log(counts[2 * model + 1]), -8, 0.01));
    CHECK(near(table[4 * model + 1], counts[2 * model + 1]));
  }
  CHECK(near(pooled_rows(rows, models, context).weights[x.size() - 1], 0.95, 1e-5));
}

}  // namespace
}  // namespace pickands::tests
