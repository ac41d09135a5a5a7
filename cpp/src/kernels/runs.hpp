#pragma once

#include "elementary.hpp"

// Selecting and merging sorted runs, without a branch that depends on the data.
namespace pickands {
namespace {

inline std::size_t select(const double* values, const std::uint8_t* sector, std::size_t n,
                          std::uint8_t cut, bool above, double scale, double* out) {
  constexpr std::size_t kBlock = 256;
  std::uint8_t keep[kBlock];
  std::size_t kept = 0;
  for (std::size_t begin = 0; begin < n; begin += kBlock) {
    const std::size_t count = n - begin < kBlock ? n - begin : kBlock;
    for (std::size_t i = 0; i < count; ++i) keep[i] = (sector[begin + i] > cut) == above ? 1 : 0;
    const double* block = values + begin;
    std::size_t i = 0;
    for (; i + 8 <= count; i += 8) {
      for (std::size_t j = i; j < i + 8; ++j) {
        out[kept] = block[j];
        kept += keep[j];
      }
    }
    for (; i < count; ++i) {
      out[kept] = block[i];
      kept += keep[i];
    }
  }
  for (std::size_t i = 0; i < kept; ++i) out[i] *= scale;
  return kept;
}

/// Writes out[k], given that i of the k smaller values came from `a`.
inline void merge_up(const double* a, const double* b, std::ptrdiff_t k, std::ptrdiff_t& i,
                     double* out) {
  const std::uint64_t x = bits_of(a[i]);  // Positive doubles compare as their bits do.
  const std::uint64_t y = bits_of(b[k - i]);
  out[k] = from_bits(x < y ? x : y);
  i += static_cast<std::ptrdiff_t>(x < y);
}

/// Writes out[k - 1], given that i of the k smallest values come from `a`.
inline void merge_down(const double* a, const double* b, std::ptrdiff_t k, std::ptrdiff_t& i,
                       double* out) {
  const std::uint64_t x = bits_of(a[i - 1]);
  const std::uint64_t y = bits_of(b[k - i - 1]);
  out[k - 1] = from_bits(y < x ? x : y);
  i -= static_cast<std::ptrdiff_t>(y < x);
}

/// Each step of a merge waits for the one before, so four merges run at once: from both ends and
/// both ways from the middle.
inline void merge(double* a, std::size_t a_size, double* b, std::size_t b_size, double* out) {
  a[-1] = b[-1] = 0;
  a[a_size] = b[b_size] = from_bits(0x7ff0000000000000ULL);
  const auto n = static_cast<std::ptrdiff_t>(a_size + b_size);
  auto end = static_cast<std::ptrdiff_t>(a_size);
  std::ptrdiff_t start = 0;
  if (n < 16) {
    for (std::ptrdiff_t k = 0; k < n; ++k) merge_up(a, b, k, start, out);
    return;
  }
  const std::ptrdiff_t half = n / 2;
  std::ptrdiff_t up = half > n - end ? half - (n - end) : 0;
  for (std::ptrdiff_t high = half < end ? half : end; up < high;) {
    const std::ptrdiff_t probe = (up + high) / 2;
    const bool smaller = a[probe] < b[half - probe - 1];
    up = smaller ? probe + 1 : up;
    high = smaller ? high : probe;
  }
  std::ptrdiff_t down = up;
  for (std::ptrdiff_t k = 0; k < (n + 3) / 4; ++k) {
    merge_up(a, b, k, start, out);
    merge_down(a, b, half - k, down, out);
    merge_up(a, b, half + k, up, out);
    merge_down(a, b, n - k, end, out);
  }
}

}  // namespace
}  // namespace pickands
