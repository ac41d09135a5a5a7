// The keys by which draws from a copula are ranked, and with AVX2 their ranks as well.
#pragma once

#include "bitonic.hpp"
#include "elementary.hpp"

namespace pickands {
namespace {

/// Close enough to exp(-x) to spread exponential draws evenly over the keys.
inline std::uint64_t falling_key(double x) {
  const double base = 1 + 0.5 * x;
  return bits_of(4294967295.0 / (base * base) + 0x1p52) & 0xffffffffULL;
}

inline std::uint64_t packed_keys(double x, double y) {
  return falling_key(y) << 32 | falling_key(x);
}

inline void pack_keys(const double* x, const double* y, std::size_t n, std::uint64_t* out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = packed_keys(x[i], y[i]);
}

#if defined(__AVX2__)

// The ranks below are those of these keys, but few of the keys are computed. Rough ones, in single
// precision, settle the order of all draws but close neighbours, and exact ones settle theirs.

/// Eight numbers in single precision.
struct Rough {
  Rough() = default;
  Rough(__m256 values) : lanes(values) {}
  Rough(float value) : lanes(_mm256_set1_ps(value)) {}
  __m256i bits() const { return _mm256_castps_si256(lanes); }
  __m256 lanes;
};
inline Rough operator+(Rough a, Rough b) { return _mm256_add_ps(a.lanes, b.lanes); }
inline Rough operator-(Rough a, Rough b) { return _mm256_sub_ps(a.lanes, b.lanes); }
inline Rough operator*(Rough a, Rough b) { return _mm256_mul_ps(a.lanes, b.lanes); }
inline Rough operator/(Rough a, Rough b) { return _mm256_div_ps(a.lanes, b.lanes); }

inline __m256i all_lanes(std::uint32_t value) { return _mm256_set1_epi32(static_cast<int>(value)); }

/// Lane l of out[k] gets entry k of the four 32-bit entries at record(l).
template <class Record>
inline void transpose(const Record& record, Rough* out) {
  __m256 rows[4];
  for (std::size_t l = 0; l < 4; ++l) {
    rows[l] = _mm256_set_m128(load_as<__m128>(record(l + 4)), load_as<__m128>(record(l)));
  }
  const __m256 a = _mm256_unpacklo_ps(rows[0], rows[1]);
  const __m256 b = _mm256_unpackhi_ps(rows[0], rows[1]);
  const __m256 c = _mm256_unpacklo_ps(rows[2], rows[3]);
  const __m256 d = _mm256_unpackhi_ps(rows[2], rows[3]);
  out[0] = _mm256_shuffle_ps(a, c, 0x44);
  out[1] = _mm256_shuffle_ps(a, c, 0xee);
  out[2] = _mm256_shuffle_ps(b, d, 0x44);
  out[3] = _mm256_shuffle_ps(b, d, 0xee);
}

// Errors below are bounds, in units of 2^-24. No step subtracts numbers that have been rounded.

/// Unsigned value + 1/2, with a relative error of 2.
inline Rough plus_half(__m256i value) {
  const __m256 shift =
      _mm256_blendv_ps(_mm256_set1_ps(0.5F), _mm256_set1_ps(0x1p32F), _mm256_castsi256_ps(value));
  return _mm256_add_ps(_mm256_cvtepi32_ps(value), shift);
}

/// -log(2^-64 x) by the method of `logarithm`, with an absolute error of 2 and a relative one of 3.
inline Rough radius_of(Rough x) {
  constexpr std::uint32_t kRootHalf = 0x3f3504f3;
  const __m256i shifted = _mm256_sub_epi32(x.bits(), all_lanes(kRootHalf + (64U << 23)));
  const Rough e = _mm256_cvtepi32_ps(_mm256_srai_epi32(shifted, 23));
  const Rough m = _mm256_castsi256_ps(
      _mm256_add_epi32(_mm256_and_si256(shifted, all_lanes(0x7fffff)), all_lanes(kRootHalf)));
  const Rough s = (m - 1) / (m + 1);
  const Rough p = s * s;
  return e * -0.69314718F - s * (2 + p * (2.0F / 3 + p * (2.0F / 5 + p * (2.0F / 7))));
}

/// Rough keys further apart than this are in the order of the exact ones. The radius has an
/// absolute error of 7 and -log U a relative one of 9, which move a key by 7 and by 2.7; its own
/// steps add 4. That is under 16 for each of two keys, and a unit is under 256.
constexpr std::uint32_t kDoubt = 2 * 16 * 256;

/// `falling_key` of (-log U, -log V) for each draw, times 31/32 so that no error overflows it. The
/// arrays have room for a multiple of 8.
inline void rough_keys(const PolygonTable table, const std::uint64_t* words, std::size_t n,
                       std::uint32_t* x, std::uint32_t* y) {
  // Short loops, as the processor overlaps the rounds of a long one badly.
  constexpr std::size_t kBlock = 16;
  Rough toward[kBlock][2];  // x and y of `PolygonDraw`, times kFractionScale.
  Rough radius[kBlock];
  const auto directions = [&](const std::uint64_t* word, std::size_t b) {
    Rough random[4];
    Rough ends[4];
    transpose([&](std::size_t l) { return word + 2 * l; }, random);
    transpose([&](std::size_t l) { return table.ends + 4 * part_of(table, word[2 * l]); }, ends);
    const __m256i place =
        _mm256_and_si256(_mm256_or_si256(_mm256_srli_epi32(random[0].bits(), kFractionBits),
                                         _mm256_slli_epi32(random[1].bits(), 32 - kFractionBits)),
                         all_lanes(kFractionMask));
    const Rough along = Rough(_mm256_cvtepi32_ps(place)) + 0.5F;
    const Rough left =
        Rough(_mm256_cvtepi32_ps(_mm256_xor_si256(place, all_lanes(kFractionMask)))) + 0.5F;
    const Rough start = _mm256_andnot_ps(_mm256_set1_ps(-0.0F), ends[0].lanes);
    toward[b][0] = left * start + along * ends[2];
    toward[b][1] = left * ends[1] + along * ends[3];
    const __m256i second =
        _mm256_and_si256(random[3].bits(), _mm256_srai_epi32(ends[0].bits(), 31));
    radius[b] = plus_half(random[2].bits()) * plus_half(_mm256_xor_si256(second, all_lanes(~0U)));
  };
  std::uint64_t last[16] = {};
  std::memcpy(last, words + 2 * (n - n % 8), 2 * (n % 8) * sizeof *words);
  for (std::size_t begin = 0; begin < n; begin += 8 * kBlock) {
    std::size_t count = 0;
    for (std::size_t i = begin; i < n && count < kBlock; i += 8) {
      directions(i + 8 <= n ? words + 2 * i : last, count++);
    }
    for (std::size_t b = 0; b < count; ++b) {
      radius[b] = radius_of(radius[b]) * static_cast<float>(0.5 / kFractionScale);
    }
    for (std::size_t b = 0; b < count; ++b) {
      for (std::size_t j = 0; j < 2; ++j) {
        const Rough base = 1 + toward[b][j] * radius[b];
        const __m256i key = _mm256_cvttps_epi32((0x1.fp30F / (base * base)).lanes);
        store((j == 0 ? x : y) + begin + 8 * b, _mm256_add_epi32(key, key));
      }
    }
  }
}

/// Sorts 0 to n - 1 by exact(i), and leaves them in the bits size - 1 of `out`. The network sees as
/// much of rough[i] as fits above those bits.
template <class Exact>
inline void sort_numbers(const std::uint32_t* rough, const Exact& exact, std::uint32_t n,
                         std::uint32_t size, Row* grid, std::uint32_t* out) {
  const std::uint32_t mask = size - 1;
  auto* cells = reinterpret_cast<std::uint32_t*>(grid);
  for (std::uint32_t i = 0; i < n; ++i) cells[i] = (rough[i] & ~mask) | i;
  std::memset(cells + n, 0xff, (size - n) * sizeof *cells);
  bitonic_sort(grid, size, out);

  const auto before = [&](std::uint32_t a, std::uint32_t b) {
    if (rough[a] > rough[b] + kDoubt) return false;
    return rough[b] > rough[a] + kDoubt || exact(a) < exact(b);
  };
  const __m256i close = all_lanes(kDoubt + 2 * size);
  for (std::size_t begin = 1; begin < n; begin += 8) {
    if (begin + 8 <= n) {
      const Row gap = _mm256_sub_epi32(load_as<Row>(out + begin), load_as<Row>(out + begin - 1));
      if (_mm256_movemask_epi8(_mm256_cmpeq_epi32(_mm256_min_epu32(gap, close), gap)) == 0)
        continue;
    }
    for (std::size_t i = begin; i < begin + 8 && i < n; ++i) {
      const std::uint32_t item = out[i];
      std::size_t to = i;
      for (; to > 0 && before(item & mask, out[to - 1] & mask); --to) out[to] = out[to - 1];
      out[to] = item;
    }
  }
}

inline void rank_points(const PolygonTable& table, const std::uint64_t* words, std::uint32_t n,
                        std::uint32_t size, Counts* work, std::uint32_t* position) {
  const auto exact = [&](std::size_t i) {
    const PolygonDraw draw = draw_of(table, words[2 * i], words[2 * i + 1]);
    const double radius = -logarithm(draw.uniforms);
    return packed_keys(draw.x * radius, draw.y * radius);
  };
  const std::uint32_t mask = size - 1;
  Row* grid = reinterpret_cast<Row*>(work);
  std::uint32_t* x = reinterpret_cast<std::uint32_t*>(work) + size;
  std::uint32_t* y = x + size;
  std::uint32_t* by_y = y + size;
  rough_keys(table, words, n, x, y);
  sort_numbers(y, exact, n, size, grid, by_y);
  for (std::size_t i = 0; i < n; ++i) by_y[i] &= mask;
  for (std::size_t i = n; i % 8 != 0; ++i) by_y[i] = 0;
  // From here a draw goes by its place in the order of y. Two arrays serve a second time.
  std::uint32_t* moved_x = y;
  std::uint32_t* by_x = x;
  for (std::size_t i = 0; i < n; i += 8) {
    // Plain loads: AVX2's own gather is slow on many processors. Padding looks up entry 0.
    const auto at = [&](std::size_t l) { return static_cast<int>(x[by_y[i + l]]); };
    store(moved_x + i, _mm256_setr_epi32(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)));
  }
  const auto exact_x = [&](std::size_t i) { return exact(by_y[i]) << 32 | i; };
  sort_numbers(moved_x, exact_x, n, size, grid, by_x);
  for (std::size_t i = 0; i < n; ++i) position[i] = by_x[i] & mask;
}

#else
constexpr decltype(Kernels::rank_points) rank_points = nullptr;
#endif

}  // namespace
}  // namespace pickands
