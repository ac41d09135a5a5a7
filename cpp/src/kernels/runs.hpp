// Selecting and merging sorted runs, without a branch for each value.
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
  const unsigned flip = above ? ~0U : 0U;
  const auto keep = [&](std::size_t j, unsigned choice) {
    const __m256d scaled = _mm256_mul_pd(_mm256_loadu_pd(values + j), _mm256_set1_pd(scale));
    const auto shuffle = load_as<__m256i>(kShuffles.halves[choice]);
    store(out + kept, _mm256_permutevar8x32_ps(_mm256_castpd_ps(scaled), shuffle));
    kept += static_cast<std::size_t>(_mm_popcnt_u32(choice));
  };
  const auto choose = [&](std::size_t j) {
    const __m256i excess = _mm256_subs_epu8(load_as<__m256i>(sector + j), limit);
    const int low = _mm256_movemask_epi8(_mm256_cmpeq_epi8(excess, _mm256_setzero_si256()));
    return static_cast<unsigned>(low) ^ flip;
  };
  for (; i + 32 <= n; i += 32) {
    const unsigned chosen = choose(i);
    if (chosen == 0) continue;
    for (unsigned j = 0; j < 32; j += 4) keep(i + j, (chosen >> j) & 15);
  }
  if (i > 0 && i < n) {
    for (unsigned chosen = choose(n - 32) >> (i + 32 - n); i + 4 <= n; i += 4, chosen >>= 4) {
      keep(i, chosen & 15);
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

#if defined(__AVX2__)
/// The values that one step of a merge writes.
constexpr std::ptrdiff_t kStep = 8;

/// Sorts the 8 least, or the 8 greatest, of a[0, 8) and b[0, 8) into `out`, and returns how many
/// came from `a`. Setting `a` against the reverse of `b` picks them, in an order with one turning
/// point, which three rounds of exchanges sort (Batcher's bitonic merge).
template <bool Least>
inline std::ptrdiff_t merge_eight(const double* a, const double* b, double* out) {
  unsigned taken = 0;
  const auto pick = [&](int half) {
    const __m256d x = _mm256_loadu_pd(half == 0 ? a : a + 4);
    const __m256d y = _mm256_permute4x64_pd(_mm256_loadu_pd(half == 0 ? b + 4 : b), 0x1b);
    const __m256d wins = _mm256_cmp_pd(Least ? x : y, Least ? y : x, _CMP_LT_OQ);
    taken = 16 * taken + static_cast<unsigned>(_mm256_movemask_pd(wins));
    return Least ? _mm256_min_pd(x, y) : _mm256_max_pd(x, y);
  };
  __m256d low;
  __m256d high;
  const auto exchange = [&](__m256d x, __m256d y) {
    low = _mm256_min_pd(x, y);
    high = _mm256_max_pd(x, y);
  };
  exchange(pick(0), pick(1));
  exchange(_mm256_permute2f128_pd(low, high, 0x20), _mm256_permute2f128_pd(low, high, 0x31));
  exchange(_mm256_unpacklo_pd(low, high), _mm256_unpackhi_pd(low, high));
  const __m256d even = _mm256_unpacklo_pd(low, high);
  const __m256d odd = _mm256_unpackhi_pd(low, high);
  _mm256_storeu_pd(out, _mm256_permute2f128_pd(even, odd, 0x20));
  _mm256_storeu_pd(out + 4, _mm256_permute2f128_pd(even, odd, 0x31));
  return _mm_popcnt_u32(taken);
}

inline void step_up(const double* a, const double* b, std::ptrdiff_t k, std::ptrdiff_t& i,
                    double* out) {
  i += merge_eight<true>(a + i, b + (k - i), out + k);
}

inline void step_down(const double* a, const double* b, std::ptrdiff_t k, std::ptrdiff_t& i,
                      double* out) {
  i -= merge_eight<false>(a + (i - kStep), b + (k - i - kStep), out + (k - kStep));
}
#else
constexpr std::ptrdiff_t kStep = 1;

inline void step_up(const double* a, const double* b, std::ptrdiff_t k, std::ptrdiff_t& i,
                    double* out) {
  merge_up(a, b, k, i, out);
}

/// Writes out[k - 1], given that i of the k smallest values come from `a`.
inline void step_down(const double* a, const double* b, std::ptrdiff_t k, std::ptrdiff_t& i,
                      double* out) {
  const std::uint64_t x = bits_of(a[i - 1]);
  const std::uint64_t y = bits_of(b[k - i - 1]);
  out[k - 1] = from_bits(y < x ? x : y);
  i -= static_cast<std::ptrdiff_t>(y < x);
}
#endif

/// Each step of a merge waits for the one before, so four merges run at once: from both ends and
/// both ways from the middle.
inline void merge(double* a, std::size_t a_size, double* b, std::size_t b_size, double* out,
                  const double* const* upcoming) {
  for (std::ptrdiff_t k = 0; k < kStep; ++k) {
    a[-1 - k] = b[-1 - k] = 0;
    (a + a_size)[k] = (b + b_size)[k] = from_bits(0x7ff0000000000000ULL);
  }
  const auto n = static_cast<std::ptrdiff_t>(a_size + b_size);
  auto end = static_cast<std::ptrdiff_t>(a_size);
  std::ptrdiff_t start = 0;
  if (n < 16) {
    for (std::ptrdiff_t k = 0; k < n; ++k) merge_up(a, b, k, start, out);
    return;
  }
  const std::ptrdiff_t half = n / 2;
  std::ptrdiff_t up = half > n - end ? half - (n - end) : 0;
  for (std::ptrdiff_t span = (half < end ? half : end) - up + 1; span > 1; span -= span / 2) {
    const std::ptrdiff_t probe = up + span / 2;
    up +=
        (span / 2) & -static_cast<std::ptrdiff_t>(bits_of(a[probe - 1]) < bits_of(b[half - probe]));
  }
  std::ptrdiff_t down = up;
  for (std::ptrdiff_t k = 0; k < (n + 3) / 4; k += kStep) {
    for (std::ptrdiff_t ahead = 4 * k; ahead < 4 * (k + kStep); ahead += 8) {
      for (std::size_t j = 0; j < 3; ++j) prefetch(upcoming[j], static_cast<std::size_t>(ahead));
    }
    step_up(a, b, k, start, out);
    step_down(a, b, half - k, down, out);
    step_up(a, b, half + k, up, out);
    step_down(a, b, n - k, end, out);
  }
}

}  // namespace
}  // namespace pickands
