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

void Field::residuals(const std::uint32_t* counts, double* out, const Context& context) const {
  for (std::size_t q = 0; q < FieldGrid::kCells; ++q) out[q] = copula(counts[q]);
  context.kernels().negative_log(out, FieldGrid::kCells);
  for (double* row = out; row < out + FieldGrid::kCells; row += FieldGrid::kY) {
    const double along =
        sum_of(FieldGrid::kY, [&](std::size_t j) { return weight_[j] * log_y_[j] * row[j]; });
    const double a = -along / norm_;
    for (std::size_t j = 0; j < FieldGrid::kY; ++j) row[j] = -row[j] - a * log_y_[j];
  }
}

double Field::statistic(const double* residuals, const double* centre) const {
  double sum = 0;
  for (std::size_t q = 0; q < FieldGrid::kCells; q += FieldGrid::kY) {
    sum += sum_of(FieldGrid::kY, [&](std::size_t j) {
      const double gap = residuals[q + j] - centre[q + j];
      return weight_[j] * gap * gap;
    });
  }
  return rows_ * sum;
}

}  // namespace pickands
