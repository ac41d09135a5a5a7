// Counting the columns that exceed their values, in many events side by side.
#pragma once

#include "counts.hpp"

namespace pickands {
namespace {

constexpr std::size_t kShorts = sizeof(ShortPack) / sizeof(std::int16_t);

/// The weight of a tile's events in one question, in units of the lowest digit.
inline double tile_weight(const EventTile& tile, const std::int16_t* limits, std::int16_t count) {
  constexpr std::size_t kEvents = EventTile::kEvents;
  ShortPack minus[kEvents / kShorts] = {};
  for (std::size_t j = 0; j < tile.columns; ++j) {
    const std::int16_t limit = limits[j * ExceedanceKernels::kQuestions];
    const std::int16_t* ranks = tile.ranks + j * kEvents;
    for (std::size_t k = 0; k < kEvents / kShorts; ++k) {
      minus[k] += mask_above(limit, load_as<ShortPack>(ranks + k * kShorts));
    }
  }
  std::int16_t enough[kEvents];
  for (std::size_t k = 0; k < kEvents / kShorts; ++k) {
    store(enough + k * kShorts, mask_above(static_cast<std::int16_t>(1 - count), minus[k]));
  }
  // Whole numbers, so that the sums are exact in any order.
  std::int64_t weight = 0;
  for (std::size_t place = 0; place < EventTile::kDigits; ++place) {
    const std::int16_t* digits = tile.digits + place * kEvents;
    std::int32_t sum = 0;
    for (std::size_t i = 0; i < kEvents; ++i) sum += enough[i] * digits[i];
    weight = weight * 32768 - sum;
  }
  return static_cast<double>(weight);
}

inline void weigh(const EventTile& tile, const std::int16_t* limits, const std::int16_t* counts,
                  double* totals) {
  constexpr std::size_t kQuestions = ExceedanceKernels::kQuestions;
  // In many tiles, too few columns exceed in any event.
  std::int16_t possible[kQuestions] = {};
  for (std::size_t j = 0; j < tile.columns; ++j) {
    const std::int16_t least = tile.least[j];
    for (std::size_t q = 0; q < kQuestions; ++q) {
      possible[q] = static_cast<std::int16_t>(possible[q] + (least < limits[j * kQuestions + q]));
    }
  }
  std::uint16_t open[kQuestions];
  std::size_t size = 0;
  for (std::size_t q = 0; q < kQuestions; ++q) {
    open[size] = static_cast<std::uint16_t>(q);
    size += possible[q] >= counts[q] ? 1 : 0;
  }
  for (std::size_t i = 0; i < size; ++i) {
    const std::size_t q = open[i];
    totals[q] += tile.unit * tile_weight(tile, limits + q, counts[q]);
  }
}

/// Each value is passed down a list of the k greatest so far; or, negated, of the d + 1 - k least.
inline void peaks(const double* shapes, std::size_t stride, const double* depths, std::size_t d,
                  std::size_t k, std::size_t n, double* work, double* tops, double* kth) {
  constexpr std::size_t kShapes = ExceedanceKernels::kShapes;
  const double sign = 2 * k <= d + 1 ? 1 : -1;
  const std::size_t kept = sign > 0 ? k : d + 1 - k;
  double passed[kShapes];
  double top[kShapes] = {};
  for (std::size_t j = 0; j < d; ++j) {
    double* entry = j < kept ? work + j * kShapes : passed;
    for (std::size_t i = 0; i < n; ++i) {
      const double value = depths[j] * shapes[j * stride + i];
      top[i] = value > top[i] ? value : top[i];
      entry[i] = sign * value;
    }
    for (std::size_t place = 0; place < j && place < kept; ++place) {
      double* held = work + place * kShapes;
      for (std::size_t i = 0; i < n; ++i) {
        const double a = held[i];
        const double b = entry[i];
        held[i] = a > b ? a : b;
        entry[i] = a < b ? a : b;
      }
    }
  }
  for (std::size_t i = 0; i < n; ++i) {
    tops[i] = top[i];
    kth[i] = sign * work[(kept - 1) * kShapes + i];
  }
}

inline void passed(const double* shapes, std::size_t stride, const double* depths, std::size_t d,
                   const std::uint32_t* chosen, const double* bars, std::size_t n,
                   std::uint64_t* sets) {
  for (std::size_t i = 0; i < n; i += kReals) {
    std::size_t rows[kReals];
    double values[kReals];
    for (std::size_t l = 0; l < kReals; ++l) {
      const std::size_t own = i + l < n ? i + l : i;
      rows[l] = chosen[own];
      values[l] = bars[own];
    }
    const RealPack bar = load(values);
    WordPack set{};
    for (std::size_t j = d; j-- > 0;) {
      const RealPack reach = depths[j] * gather(shapes + j * stride, rows);
      set = set + set - as_words(mask_above(reach, bar));
    }
    store(sets + i, set);
  }
}

inline std::size_t unite(std::uint64_t* sets, const std::uint64_t* more, std::size_t n,
                         std::size_t words, std::size_t count) {
  std::size_t found = 0;
  if (words == 1) {
    for (std::size_t i = 0; i < n; ++i) found += popcount(sets[i] |= more[i]) >= count ? 1 : 0;
    return found;
  }
  for (std::size_t i = 0; i < n * words; i += words) {
    std::size_t members = 0;
    for (std::size_t w = i; w < i + words; ++w) members += popcount(sets[w] |= more[w]);
    found += members >= count ? 1 : 0;
  }
  return found;
}

constexpr ExceedanceKernels kExceedanceKernels{weigh, peaks, passed, unite};

}  // namespace
}  // namespace pickands
