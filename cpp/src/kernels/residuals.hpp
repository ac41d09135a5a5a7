// Weighted least squares along the rows of the residual field.
#pragma once

#include "pack.hpp"

namespace pickands {
namespace {

/// The sum of the packs term(j) over a row, in four fixed strands at every vector width.
template <class Term>
inline double row_sum(const FieldRow& row, const Term& term) {
  RealPack packs[4 / kReals] = {};
  for (std::size_t j = 0; j < row.size; j += 4) {
    for (std::size_t k = 0; k < 4 / kReals; ++k) packs[k] += term(j + k * kReals);
  }
  double s[4];
  std::memcpy(s, packs, sizeof s);
  return (s[0] + s[1]) + (s[2] + s[3]);
}

inline void fit_rows(const FieldRow& row, std::size_t n, double* values) {
  const double* log_y = row.log_y;
  const std::size_t size = row.size;
  for (double* v = values; v < values + n; v += size) {
    const double along = row_sum(
        row, [&](std::size_t j) { return load(row.weight + j) * load(log_y + j) * load(v + j); });
    const double a = -along / row.norm;
    for (std::size_t j = 0; j < size; j += kReals) store(v + j, -load(v + j) - a * load(log_y + j));
  }
}

inline double row_squares(const FieldRow& row, std::size_t n, const double* values,
                          const double* centre) {
  double sum = 0;
  for (std::size_t q = 0; q < n; q += row.size) {
    sum += row_sum(row, [&](std::size_t j) {
      const RealPack gap = load(values + q + j) - load(centre + q + j);
      return load(row.weight + j) * gap * gap;
    });
  }
  return sum;
}

}  // namespace
}  // namespace pickands
