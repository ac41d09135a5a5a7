// Checks that a seed gives the same replicates with every compiler, library and processor.
//
// The expected figures are those of GCC on Linux x86-64. Other tests say whether they are right;
// these say that no platform departs from them. After a deliberate change to the draws, copy the
// new figures from the messages.
#include <algorithm>
#include <cstdint>
#include <limits>
#include <sstream>

#include "check.hpp"
#include "pickands/calibrated.hpp"
#include "pickands/network.hpp"

namespace pickands::tests {
namespace {

/// Above 2^32, so that a 32-bit integer on the way would show.
constexpr std::uint64_t kSeed = 0xfedcba9876543210ULL;
constexpr Replicates kReplicates{99, kSeed};

/// Each value has a weight of its own, so that one that changes or moves shows in the sum.
template <class Values>
double digest(const Values& values) {
  double sum = 0;
  double weight = 0;
  for (const auto value : values) sum += ++weight * static_cast<double>(value);
  return sum;
}

/// Collects every figure that departs, so that one run tells them all.
class Figures {
 public:
  /// For figures in which the platform's exp, log and pow have no part.
  void exact(const char* name, double found, double expected) { compare(name, found, expected, 0); }
  /// For those whose last digits these may move.
  void close(const char* name, double found, double expected) {
    compare(name, found, expected, 1e-11 * std::abs(expected));
  }
  void finish() const {
    if (const std::string text = departures_.str(); !text.empty()) throw std::logic_error(text);
  }

 private:
  void compare(const char* name, double found, double expected, double tolerance) {
    departures_.precision(std::numeric_limits<double>::max_digits10);
    if (!near(found, expected, tolerance)) departures_ << "\n  " << name << " is " << found;
  }

  std::ostringstream departures_;
};

TEST(a_seed_gives_the_same_draws_on_every_platform) {
  const PolygonCopula copula(std::vector<double>{0, 0.25, 0.5, 1},
                             std::vector<double>{1, 0.8125, 0.75, 1});
  const Data smooth(300, 2, 1e15, context);
  const Data tied(300, 2, 20, context);
  const Data wide(100, 3, 1e15, context);
  const auto moments = [&](const Data& data) {
    return digest(calibrate(data.sample(), copula, {}, kReplicates, context).moments);
  };
  const std::vector<double> shares{0.5, 0.25, 0.75, 0.5, 0.75, 0.25};
  const std::vector<double> strengths{1.5, 4};
  const auto ranks = draw_network(wide.sample(), {shares, strengths}, 5, kSeed, context);

  Figures figures;
  figures.exact("moments", moments(smooth), 30042.304793188068);
  figures.exact("moments with ties", moments(tied), 29696.90852404297);
  figures.exact("ranks of storms", digest(ranks), 4916210);
  figures.close("sample", digest(sample_copula(copula, 300, kSeed, 5, context)),
                91216.566458337664);
  figures.finish();
}

TEST(a_seed_gives_the_same_tests_on_every_platform) {
  const Data smooth(199, 2, 1e15, context);
  const Data tied(199, 2, 20, context);
  const auto calibrated = [&](const Data& data) {
    return calibrated_test(data.sample(), {kReplicates.count, kSeed}, context);
  };
  const auto all = [](const Bootstrap& test) { return test.statistic + digest(test.replicates); };
  const Sample sample = smooth.sample();

  Figures figures;
  figures.exact("p-value", calibrated(smooth).pvalue, 0.02);
  figures.close("calibrated", all(calibrated(smooth)), 11591.602163069994);
  figures.close("calibrated with ties", all(calibrated(tied)), 11379.899352473556);
  figures.close("multiplier", all(multiplier_test(sample, {}, kReplicates, context)),
                368.20246944281212);
  figures.close("max-stability", all(max_stability_test(sample, kReplicates, context)),
                779.81592568897793);
  figures.close("cfg", all(cfg_test(sample, kReplicates, context)), 100.3776368152062);
  figures.finish();
}

}  // namespace
}  // namespace pickands::tests
