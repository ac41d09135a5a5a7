// What the calibrated test asks of many columns: in the data, and in samples from fitted storms.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/bootstrap.hpp"
#include "pickands/storms.hpp"

namespace pickands {

/// Where a sample of any number of columns is looked at.
struct Probes {
  /// The counts along a ray are taken at y = (k + 1/2) / kSteps.
  static constexpr std::size_t kSteps = 20;

  /// Two different columns for each pair.
  Span<const std::uint32_t> pairs;
  /// One row of weights w for each ray (y^w_1, ..., y^w_d). They need not add up to 1.
  Doubles rays;
};

struct Summaries {
  static constexpr std::size_t kMoments = kPowers.size() + 2;

  /// For each sample and pair, kMoments means: of w_i^p as in `Calibration`, then of
  /// x_i = -log max(U_i, V_i), then of -log x_i.
  std::vector<double> moments;
  /// For each sample, ray and step, the number of rows at or below that point.
  std::vector<std::uint32_t> counts;
};

/// The summaries of the data alone.
Summaries summarise_network(const Sample& sample, const Probes& probes, Context& context);

/// Those of the draws from `storms` numbered from `first` on, which get the ties of the data.
Summaries simulate_network(const Sample& sample, const Storms& storms, const Probes& probes,
                           std::size_t first, const Replicates& replicates, Context& context);

/// How the residuals of the counts along rays are weighed.
struct RayWeights {
  /// What stands for -log C_n at each count, from 0 on.
  Doubles depths;
  /// The weight of each step, and of each ray.
  Doubles steps, rays;
};

struct RayFields {
  /// For each sample, the weighted sum of squares of its residuals less the centre.
  std::vector<double> fields;
  std::vector<double> centre;
};

/// From the counts of some samples. The residuals are those of log C_n from a multiple of log y.
/// An empty `centre` stands for their mean in these samples.
RayFields ray_fields(Span<const std::uint32_t> counts, const RayWeights& weights, Doubles centre,
                     Context& context);

/// The ranks of one draw, with the rows sorted as a `Sample` wants them.
std::vector<Rank> draw_network(const Sample& sample, const Storms& storms, std::size_t replicate,
                               std::uint64_t seed, Context& context);

}  // namespace pickands
