// The ingredients of the calibrated test, for a number of draws that can grow.
#pragma once

#include <vector>

#include "evtests/field.hpp"
#include "ranks/orthants.hpp"
#include "ranks/tie_runs.hpp"

namespace pickands {

/// Sample 0 is the data, and sample r + 1 is replicate r.
class Calibrator {
 public:
  /// There can be up to `most.count` draws. `copula` must outlive this.
  Calibrator(const Sample& sample, const PolygonCopula& copula, const FieldGrid& grid,
             const Replicates& most, Context& context);
  Calibrator(const Calibrator&) = delete;
  Calibrator& operator=(const Calibrator&) = delete;

  /// Draws until there are `replicates`. The steps by which that is reached change no bit.
  void extend(std::size_t replicates, Context& context);

  /// For each sample, the weighted sum of squares of its centred residuals.
  const std::vector<double>& squares() const { return squares_; }
  /// For each sample, its means of w^p.
  const std::vector<double>& moments() const { return moments_; }
  /// The centred residuals of the data.
  std::vector<double> residuals() const;

 private:
  void summarise(std::size_t begin, std::size_t end, Context& context);

  const PolygonCopula& copula_;
  std::uint64_t seed_;
  Field field_;
  std::vector<Margin> margins_;
  Orthants orthants_;
  TieRuns ties_;
  /// The residuals of the first samples, their sum and their mean.
  Buffer<double> held_;
  std::vector<double> total_, centre_;
  std::vector<double> squares_, moments_;
};

}  // namespace pickands
