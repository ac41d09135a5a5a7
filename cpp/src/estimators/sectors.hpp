// Finds between which values of t the angle of a row lies.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "support/support.hpp"

namespace pickands {

/// With x = -log U and y = -log V, xi(t) is x / (1 - t) for t up to this angle, and y / t beyond.
inline double angle(double x, double y) { return y / (x + y); }

/// Ascending values of t cut the angles into sectors.
class Sectors {
 public:
  /// `lookups` says how large a guide table is worth building. `t` must outlive this.
  Sectors(Doubles t, std::size_t lookups)
      : t_(t), start_(std::min(lookups, std::max<std::size_t>(8192, 2 * t.size())) + 2) {
    scale_ = real(start_.size() - 2);
    for (const double value : t) ++start_[cell(value) + 1];
    for (std::size_t i = 1; i < start_.size(); ++i) start_[i] += start_[i - 1];
  }

  /// The number of values of t at or below `angle`: those at which the first column decides xi.
  std::size_t operator()(double angle) const {
    const std::uint32_t* range = &start_[cell(angle)];
    return static_cast<std::size_t>(
        std::upper_bound(t_.data() + range[0], t_.data() + range[1], angle) - t_.data());
  }

 private:
  std::size_t cell(double value) const { return static_cast<std::uint32_t>(value * scale_); }

  Doubles t_;
  std::vector<std::uint32_t> start_;
  double scale_ = 0;
};

}  // namespace pickands
