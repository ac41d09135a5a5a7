// The chance that at least so many columns exceed their values, from simulated events.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// One question in each row: a number for each column, and how many of them are to exceed.
struct CountQuestions {
  Doubles values;
  Span<const std::uint32_t> counts;
};

/// At most 32,767 events. Neighbours should have weights of like size, which keeps all digits.
struct RankedEvents {
  /// Each event's rank in each column, from 0 for the rarest, one column after another.
  Span<const std::int16_t> ranks;
  /// Laid out alike, and rising: the chance above which the event of each rank exceeds.
  Doubles edges;
  Doubles weights;
};

/// The weight of the events in which enough columns exceed, given each column's own chance.
std::vector<double> weigh_events(const RankedEvents& events, const CountQuestions& questions,
                                 Context& context);

/// Spectral functions of a copula, with the random numbers that resample them.
struct Spectrum {
  /// One column after another. Each has the mean 1.
  Doubles shapes;
  /// Lot k of n lies in [k / n, (k + 1) / n]. It chooses a shape, in proportion to its peak.
  Doubles lots;
  /// For each lot, its place in the shuffled sample, and a uniform number for its size.
  Span<const std::uint32_t> places;
  Doubles sizes;
};

/// The chance that enough columns exceed, given -log(1 - p) for each column's own chance p.
///
/// The storms that pass some value are Poisson in number, and each floods a set of columns. The
/// chance that one of them floods enough is a mean over their shapes. That several do so together
/// is simulated for each number of them, so rare coincidences are not missed.
std::vector<double> flood_chances(const Spectrum& spectrum, const CountQuestions& questions,
                                  Context& context);

}  // namespace pickands
