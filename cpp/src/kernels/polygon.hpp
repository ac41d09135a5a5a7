// How two random words become a point of an extreme-value copula. Part of kernels.hpp.
#pragma once

#include <cstddef>
#include <cstdint>

// The sampler and the kernels both call these. They are static, so that each keeps its own copy.
namespace pickands {

/// The first word picks a cell of an alias table (its top bits), the part within the cell (its
/// lowest kFractionBits) and the place on a side (the next as many). The second is two uniform
/// numbers for the radius.
constexpr unsigned kFractionBits = 25;
constexpr std::uint32_t kFractionMask = (1U << kFractionBits) - 1;
constexpr double kFractionScale = kFractionMask + 1.0;

/// What a `PolygonCopula` draws from. Its parts are corners (even) and sides (odd).
struct PolygonTable {
  /// Takes the number of the cell out of a word.
  unsigned shift;
  /// For each cell, the fraction below which it keeps its own part.
  const std::uint32_t* keep;
  /// For each cell, the other part and then its own. To look one up takes no branch.
  const std::uint16_t* picks;
  /// For each part, x, y, dx and dy.
  const double* parts;
  /// For each part, x and y at its start and at its end. On a side the first is negated.
  const float* ends;
};

/// (-log U, -log V) is (x, y) times -log(uniforms).
struct PolygonDraw {
  double x, y;
  /// One uniform number at a corner, and the product of two on a side.
  double uniforms;
};

static inline std::size_t part_of(const PolygonTable& table, std::uint64_t word) {
  const auto cell = static_cast<std::size_t>(word >> table.shift);
  return table
      .picks[2 * cell +
             ((static_cast<std::uint32_t>(word) & kFractionMask) < table.keep[cell] ? 1U : 0U)];
}

static inline PolygonDraw draw_of(const PolygonTable& table, std::uint64_t first,
                                  std::uint64_t second) {
  static constexpr double kOnSide[2] = {0, 0x1p-32};
  const auto middle = [](std::uint64_t count) { return static_cast<std::uint32_t>(count) + 0.5; };
  const std::size_t number = part_of(table, first);
  const double* part = table.parts + 4 * number;
  const double along = middle((first >> kFractionBits) & kFractionMask) / kFractionScale;
  return {part[0] + along * part[2], part[1] + along * part[3],
          middle(second) * 0x1p-32 * (1 - middle(second >> 32) * kOnSide[number % 2])};
}

}  // namespace pickands
