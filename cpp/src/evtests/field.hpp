// The residual field, which the multiplier and calibrated tests share.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "pickands/bootstrap.hpp"

namespace pickands {

/// The weighted least-squares fit of log C_n(y^(1-t), y^t) by A(t) log y, on a grid.
class Field {
 public:
  Field(const FieldGrid& grid, std::size_t rows);

  /// The points (u, v), with y running fastest.
  const std::vector<double>& points() const { return points_; }
  /// max(C_n, n^-gamma) where `count` rows lie below a point.
  double copula(std::uint32_t count) const;
  /// Prepares for many samples: takes the logarithm of every count once, if they are few.
  void tabulate(const Context& context);
  /// The residuals at all points, from the counts there.
  void residuals(const std::uint32_t* counts, double* out, const Context& context) const;
  /// n times the weighted sum of squares of residuals - centre.
  double statistic(const double* residuals, const double* centre, const Context& context) const;

  /// The weight of the j-th y.
  double weight(std::size_t j) const { return weight_[j]; }
  /// Entry j of the unit vector proportional to sqrt(weight) log y.
  double direction(std::size_t j) const;

 private:
  FieldRow row() const { return {FieldGrid::kY, log_y_.data(), weight_.data(), norm_}; }

  double rows_;
  double floor_;
  std::vector<double> points_;
  std::array<double, FieldGrid::kY> log_y_{};
  std::array<double, FieldGrid::kY> weight_{};
  double norm_ = 0;
  /// -log copula(count), if tabulated.
  std::vector<double> logs_;
};

}  // namespace pickands
