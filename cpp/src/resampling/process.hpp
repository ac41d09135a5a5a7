// The multiplier process of the empirical copula.
#pragma once

#include <vector>

#include "ranks/orthants.hpp"
#include "resampling/lane_blocks.hpp"

// The empirical copula process under standard normal multipliers, for kLanes replicates at once.
namespace pickands {

/// The points at which the process is wanted, with C_n's counts and derivatives there.
struct ProcessPoints {
  ProcessPoints(const std::vector<Margin>& margins, Doubles points, Context& context)
      : orthants(margins, points, context),
        counts(orthants.counts(context)),
        derivatives(partial_derivatives(margins, points, Window::moved_inward, context)) {}

  Orthants orthants;
  std::vector<std::uint32_t> counts;
  std::vector<double> derivatives;
};

/// The pseudo-observations raised to `power`, one row per observation.
std::vector<double> powered_rows(const Sample& sample, double power, Context& context);

class Process {
 public:
  Process(const std::vector<Margin>& margins, Context& context);

  /// Draws the multipliers Z_i, centres them and divides them by sqrt(n).
  void draw(Streams<kLanes>& streams);
  const Lanes& multiplier(std::size_t row) const { return multipliers_[row]; }
  /// The sum of the multipliers of the `cut` lowest rows of a column.
  const Lanes& marginal(std::size_t column, std::size_t cut) const {
    return marginal_[column * (rows_ + 1) + cut];
  }
  /// At each point, the sum of the multipliers below it less the marginal sums times the
  /// derivatives.
  void evaluate(const ProcessPoints& points, Lanes* out);

 private:
  const std::vector<Margin>& margins_;
  Context& context_;
  std::size_t rows_;
  Buffer<Lanes> multipliers_;
  Buffer<Lanes> marginal_;
  Buffer<Lanes> tree_;
};

}  // namespace pickands
