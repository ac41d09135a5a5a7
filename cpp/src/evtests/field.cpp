// Fits the empirical copula on a grid, and weighs the residuals.
#include "evtests/field.hpp"

#include "estimators/formulas.hpp"

namespace pickands {

Field::Field(const FieldGrid& grid, std::size_t rows)
    : rows_(real(rows)), floor_(std::pow(rows_, -grid.gamma)) {
  require_exponent(grid.k);
  require(grid.gamma > 0 && grid.gamma <= 10, "gamma must lie in (0, 10]");
  require(grid.epsilon >= 0 && grid.epsilon <= 0.25, "epsilon must lie in [0, 0.25]");
  for (std::size_t j = 0; j < FieldGrid::kY; ++j) {
    log_y_[j] = std::log(grid.y(j));
    weight_[j] = -std::pow(grid.y(j), grid.k) / log_y_[j] * grid.dy() / FieldGrid::kT;
    norm_ += weight_[j] * log_y_[j] * log_y_[j];
  }
  points_.resize(2 * FieldGrid::kCells);
  for (std::size_t i = 0; i < FieldGrid::kT; ++i) {
    for (std::size_t j = 0; j < FieldGrid::kY; ++j) {
      // The grid of t is symmetric, so each power serves as a v and as the u of the mirror image.
      const std::size_t mirror = (FieldGrid::kT - 1 - i) * FieldGrid::kY + j;
      points_[2 * (i * FieldGrid::kY + j) + 1] = points_[2 * mirror] =
          std::exp(FieldGrid::t(i) * log_y_[j]);
    }
  }
}

double Field::copula(std::uint32_t count) const {
  return std::max(static_cast<std::int32_t>(count) * (1 / rows_), floor_);
}

double Field::direction(std::size_t j) const { return std::sqrt(weight_[j] / norm_) * log_y_[j]; }

void Field::tabulate(const Context& context) {
  constexpr double kMaxTabulated = 1 << 14;
  if (rows_ > kMaxTabulated) return;
  logs_.resize(static_cast<std::size_t>(rows_) + 1);
  for (std::uint32_t count = 0; count < logs_.size(); ++count) logs_[count] = copula(count);
  context.kernels().negative_log(logs_.data(), logs_.size());
}

void Field::residuals(const std::uint32_t* counts, double* out, const Context& context) const {
  static_assert(FieldGrid::kY % 4 == 0);
  if (logs_.empty()) {
    for (std::size_t q = 0; q < FieldGrid::kCells; ++q) out[q] = copula(counts[q]);
    context.kernels().negative_log(out, FieldGrid::kCells);
  } else {
    for (std::size_t q = 0; q < FieldGrid::kCells; ++q) out[q] = logs_[counts[q]];
  }
  context.kernels().fit_rows(row(), FieldGrid::kCells, out);
}

double Field::statistic(const double* residuals, const double* centre,
                        const Context& context) const {
  return rows_ * context.kernels().row_squares(row(), FieldGrid::kCells, residuals, centre);
}

}  // namespace pickands
