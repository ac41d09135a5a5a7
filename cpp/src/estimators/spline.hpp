// Valid Pickands functions made of quadratic pieces.
#pragma once

#include <algorithm>
#include <vector>

#include "pickands/span.hpp"

namespace pickands {

/// `a` moved inside the bounds that every Pickands function obeys at t.
inline double clip(double t, double a) { return std::clamp(a, std::max(t, 1 - t), 1.0); }

/// The polygon through (knots, values) at t.
double interpolate(Doubles knots, Doubles values, double t);

/// The valid A with a constant A'' between `knots` that is nearest in L2 to (t, values).
class Spline {
 public:
  Spline(Doubles t, Doubles values, Doubles knots);
  std::vector<double> operator()(Doubles t) const;

 private:
  std::vector<double> knots_, values_, curvature_;
};

}  // namespace pickands
