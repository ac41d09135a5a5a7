// An extreme-value copula has C(u^(1/r))^r = C(u) for every r. The statistic adds up the squared
// gaps at the observations, for r = 3, 4 and 5.
#include "resampling/process.hpp"

namespace pickands {
namespace {

/// One value of r.
struct Root {
  ProcessPoints points;
  /// The derivative of C^r with respect to C at each point.
  std::vector<double> slope;
};

}  // namespace

Bootstrap max_stability_test(const Sample& sample, const Replicates& replicates, Context& context) {
  const std::size_t n = sample.size();
  const double denominator = real(n) + 0.75;
  const auto margins = margins_of(sample, context);
  const ProcessPoints base(margins, powered_rows(sample, 1, context), context);

  Bootstrap result;
  std::vector<Root> roots;
  for (const double r : {3.0, 4.0, 5.0}) {
    Root root{{margins, powered_rows(sample, 1 / r, context), context}, std::vector<double>(n)};
    for_rows(n, context, [&](std::size_t i) {
      const std::uint32_t count = root.points.counts[i];
      const double gap = std::pow(count / denominator, r) - base.counts[i] / denominator;
      result.statistic += gap * gap;
      root.slope[i] = r * std::pow(count / real(n), r - 1);
    });
    roots.push_back(std::move(root));
  }

  result.replicates = run_lane_blocks<kLanes>(replicates, 500 * real(n), context, [&] {
    return [&, process = Process(margins, context), at_base = Buffer<Lanes>(n),
            at_root = Buffer<Lanes>(n)](Streams<kLanes>& streams) mutable {
      process.draw(streams);
      process.evaluate(base, at_base.data());
      Lanes statistic{};
      for (const Root& root : roots) {
        process.evaluate(root.points, at_root.data());
        for_rows(n, context, [&](std::size_t i) {
          Lanes gap = at_base[i];
          add_scaled(gap, -root.slope[i], at_root[i]);
          add_square(statistic, 1 / real(n), gap);
        });
      }
      return statistic;
    };
  });
  return result;
}

}  // namespace pickands
