// The joint survival function of two columns whose values may be censored from above.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/bootstrap.hpp"

namespace pickands {

/// Rising paths through the places 0 .. n of two sorted columns.
///
/// A row leaves a path at the first of its two values that the path passes. That is one censored
/// lifetime, so Kaplan and Meier's product along the path estimates P(both values lie beyond).
struct Staircases {
  /// For each place of the first column and then of the second, whether it is censored.
  Span<const std::uint8_t> censored;
  /// Pairs: how many places of each column lie behind a stop. From stop to stop, a path moves
  /// through the first column and then through the second.
  Span<const std::uint32_t> stops;
  /// The number of stops on each path.
  std::size_t length = 1;
};

/// The estimate at each stop. `partner` has, for each place of the first column, that of the
/// second.
std::vector<double> joint_survival(Span<const std::uint32_t> partner, const Staircases& paths);

/// The same for the replicates from `first` on, which are drawn from `copula` and then censored at
/// the given places, each of which falls on a row chosen evenly from those not yet passed.
std::vector<double> simulate_survival(const PolygonCopula& copula, const Staircases& paths,
                                      std::size_t first, const Replicates& replicates,
                                      Context& context);

}  // namespace pickands
