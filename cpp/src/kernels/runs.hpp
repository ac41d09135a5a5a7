// Selecting and merging sorted runs, without a branch that depends on the data.
#pragma once

#include "elementary.hpp"

namespace pickands {
namespace {

#if defined(__AVX2__)
/// For each choice among four doubles, the shuffle of their halves that packs them at the front.
struct Shuffles {
  alignas(32) std::int32_t halves[16][8] = {};

  constexpr Shuffles() {
    for (int choice = 0; choice < 16; ++choice) {
      for (int from = 0, to = 0; from < 8; ++from) {
        if (((choice >> (from / 2)) & 1) != 0) halves[choice][to++] = from;
      }
    }
  }
};
#endif

inline std::size_t select(const double* values, const std::uint8_t* sector, std::size_t n,
                          std::uint8_t cut, bool above, double scale, double* out) {
  std::size_t kept = 0;
  std::size_t i = 0;
#if defined(__AVX2__)
  static constexpr Shuffles kShuffles;
  const __m256i limit = _mm256_set1_epi8(static_cast<char>(cut));
  for (; i + 32 <= n; i += 32) {
    const __m256i excess = _mm256_subs_epu8(load_as<__m256i>(sector + i), limit);
    const int low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(excess, _mm256_setzero_si256()));
    auto chosen = static_cast<unsigned>(above ? ~low : low);
    for (std::size_t j = i; j < i + 32; j += 4, chosen >>= 4) {
      const __m256d scaled = _mm256_mul_pd(_mm256_loadu_pd(values + j), _mm256_set1_pd(scale));
      const auto shuffle = load_as<__m256i>(kShuffles.halves[chosen & 15]);
      store(out + kept, _mm256_permutevar8x32_ps(_mm256_castpd_ps(scaled), shuffle));
      kept += static_cast<std::size_t>(_mm_popcnt_u32(chosen & 15));
    }
  }
#endif
  for (; i < n; ++i) {
    out[kept] = scale * values[i];
    kept += (sector[i] > cut) == above ? 1 : 0;
  }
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
inline void merge(double* a, std::size_t a_size, double* b, std::size_t b_size, double* out,
                  const double* const* upcoming) {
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
    for (std::size_t j = 0; j < 3; ++j) prefetch(upcoming[j], 4 * static_cast<std::size_t>(k));
    merge_up(a, b, k, start, out);
    merge_down(a, b, half - k, down, out);
    merge_up(a, b, half + k, up, out);
    merge_down(a, b, n - k, end, out);
  }
}

}  // namespace
}  // namespace pickands
