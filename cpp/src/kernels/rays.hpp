// Small samples of many columns: their ranks, and their rows below the points of rays, as bits.
#pragma once

#include "counts.hpp"

namespace pickands {
namespace {

inline bool count_places(const std::int32_t* keys, std::size_t n, std::uint32_t* places) {
  constexpr std::size_t kWidth = sizeof(CountPack) / sizeof(std::int32_t);
  constexpr std::size_t kStep = 32;
  static_assert(RayKernels::kCounted % kStep == 0);
  std::int32_t own[RayKernels::kCounted] = {};
  std::int32_t found[RayKernels::kCounted];
  std::memcpy(own, keys, n * sizeof *keys);
  for (std::size_t begin = 0; begin < n; begin += kStep) {
    CountPack below[kStep / kWidth] = {};
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t k = 0; k < kStep / kWidth; ++k) {
        below[k] -= mask_above(load(own + begin + k * kWidth), keys[i]);
      }
    }
    for (std::size_t k = 0; k < kStep / kWidth; ++k) store(found + begin + k * kWidth, below[k]);
  }
  std::uint32_t sum = 0;
  for (std::size_t i = 0; i < n; ++i) sum += places[i] = static_cast<std::uint32_t>(found[i]);
  return sum == n * (n - 1) / 2;
}

template <std::size_t Words>
inline void count_rays_in(const RaySweep& sweep) {
  for (std::size_t j = 0, set = 0; j < sweep.columns; ++j) {
    std::uint64_t below[Words] = {};
    for (const std::size_t end = sweep.column_ends[j]; set < end; ++set) {
      std::uint64_t* own = sweep.sets + set * Words;
      for (std::size_t w = 0; w < Words; ++w) own[w] = below[w] |= own[w];
    }
  }
  const std::uint32_t* corner = sweep.corners;
  for (std::size_t q = 0; q < sweep.rays; ++q) {
    const std::size_t terms = sweep.terms[q];
    for (std::size_t step = 0; step < sweep.steps; ++step, corner += terms) {
      std::uint64_t rows[Words];
      std::memcpy(rows, sweep.sets + corner[0] * Words, sizeof rows);
      for (std::size_t t = 1; t < terms; ++t) {
        for (std::size_t w = 0; w < Words; ++w) rows[w] &= sweep.sets[corner[t] * Words + w];
      }
      std::uint32_t count = 0;
      for (const std::uint64_t word : rows) count += popcount(word);
      sweep.counts[q * sweep.steps + step] += count;
    }
  }
}

inline void count_rays(const RaySweep& sweep) {
  if (sweep.words == RaySweep::kFewWords) return count_rays_in<RaySweep::kFewWords>(sweep);
  count_rays_in<RaySweep::kManyWords>(sweep);
}

constexpr RayKernels kRayKernels{count_places, count_rays};

}  // namespace
}  // namespace pickands
