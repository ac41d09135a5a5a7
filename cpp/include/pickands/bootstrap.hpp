// Tests for extreme-value dependence, and estimates on simulated samples.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/estimators.hpp"
#include "pickands/sampler.hpp"

namespace pickands {

constexpr std::size_t kMaxReplicates = 100'000'000;

/// Replicate r takes its random numbers from stream r of the seed, whichever thread runs it.
struct Replicates {
  std::size_t count = 999;
  std::uint64_t seed = 0;
};

/// The points (y^(1-t), y^t) at which the residuals log C_n - A(t) log y are taken, and their
/// weight h_k(y) dy dt. Both axes are midpoint grids: t on [0, 1], y on [epsilon, 1 - epsilon].
struct FieldGrid {
  static constexpr std::size_t kT = 20;
  static constexpr std::size_t kY = 40;
  static constexpr std::size_t kCells = kT * kY;

  double k = 0.4;
  double gamma = 0.95;
  double epsilon = 0.025;

  static double t(std::size_t i) { return (static_cast<double>(i) + 0.5) / kT; }
  double y(std::size_t j) const { return epsilon + (static_cast<double>(j) + 0.5) * dy(); }
  double dy() const { return (1 - 2 * epsilon) / kY; }
};

struct Bootstrap {
  double statistic = 0;
  std::vector<double> replicates;
  /// The observed residuals, one row per t. Empty for the tests that have none.
  std::vector<double> residuals;
};

/// The test of Buecher, Dette and Volgushev (2011), with multipliers that are 0 or 2.
Bootstrap multiplier_test(const Sample& sample, const FieldGrid& grid, const Replicates& replicates,
                          Context& context);

/// The test of Kojadinovic, Segers and Yan (2011), for any number of columns.
Bootstrap max_stability_test(const Sample& sample, const Replicates& replicates, Context& context);

/// The test of Kojadinovic and Yan (2010), with derivatives from the empirical copula.
Bootstrap cfg_test(const Sample& sample, const Replicates& replicates, Context& context);

struct KendallMoment {
  double statistic;
  double standard_error;
};

/// The statistic of Ben Ghorbal, Genest and Neslehova (2009), and its jackknife standard error.
KendallMoment kendall_test(const Sample& sample, Context& context);

/// The exponents p of the means of w^p in `Calibration`.
constexpr std::array<double, 5> kPowers{0.5, 1, 2, 4, 8};

struct Calibration {
  /// The weighted sum of squares of the centred residuals. The centre is the mean over the data
  /// and the first 1999 draws.
  Bootstrap field;
  /// For the data and then each draw, the means of w_i^p, where n w_i - 1/2 counts the other rows
  /// below row i, with half credit for a tie in each column.
  std::vector<double> moments;
};

/// The ingredients of the calibrated test, on the data and on draws from `copula` that are given
/// the ties of the data.
Calibration calibrate(const Sample& sample, const PolygonCopula& copula, const FieldGrid& grid,
                      const Replicates& replicates, Context& context);

/// `raw_estimate` on such draws, one row per replicate.
std::vector<double> simulate_estimates(const Sample& sample, const PolygonCopula& copula, Doubles t,
                                       const Estimator& estimator, const Replicates& replicates,
                                       Context& context);

}  // namespace pickands
