// The greatest convex minorant of a clipped curve.
#include "pickands/shape.hpp"

#include <cmath>

#include "support/support.hpp"

namespace pickands {

std::vector<double> convex_minorant(Doubles t, Doubles values) {
  require_grid(t);
  require(values.size() % t.size() == 0, "each curve needs one value per t");
  std::vector<double> result(values.size());
  std::vector<std::size_t> hull;
  for (std::size_t begin = 0; begin < values.size(); begin += t.size()) {
    double* a = &result[begin];
    hull.clear();
    for (std::size_t i = 0; i < t.size(); ++i) {
      require(!std::isnan(values[begin + i]), "a curve holds NaN");
      a[i] = std::clamp(values[begin + i], std::max(t[i], 1 - t[i]), 1.0);
      while (hull.size() >= 2) {
        const std::size_t p = hull[hull.size() - 2];
        const std::size_t q = hull.back();
        if ((a[q] - a[p]) * (t[i] - t[p]) < (a[i] - a[p]) * (t[q] - t[p])) break;
        hull.pop_back();
      }
      hull.push_back(i);
    }
    for (std::size_t side = 1; side < hull.size(); ++side) {
      const std::size_t p = hull[side - 1];
      const std::size_t q = hull[side];
      const double slope = (a[q] - a[p]) / (t[q] - t[p]);
      for (std::size_t i = p + 1; i < q; ++i) {
        a[i] = std::clamp(a[p] + slope * (t[i] - t[p]), std::max(t[i], 1 - t[i]), 1.0);
      }
    }
  }
  return result;
}

}  // namespace pickands
