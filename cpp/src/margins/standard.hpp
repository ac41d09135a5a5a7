// The density and the tails of each distribution, with location 0 and scale 1.
#pragma once

#include "pickands/posterior.hpp"

namespace pickands::margins {

/// The probabilities on either side of a value, each with its own digits.
struct Tails {
  double below, above;
};

class Standard {
 public:
  Standard(Distribution distribution, double shape);

  /// Whether the likelihood has a bound at this shape.
  bool valid() const;
  double log_density(double w) const;
  Tails tails(double w) const;

 private:
  /// log(1 + shape * w) / shape, which is infinite beyond the end of the range.
  double variate(double w) const;
  Tails pearson_tails(double w) const;

  Distribution distribution_;
  double shape_;
  /// For Pearson III: the order of its gamma law, and the logarithm of its density at the mean.
  double order_ = 0, log_height_ = 0;
};

}  // namespace pickands::margins
