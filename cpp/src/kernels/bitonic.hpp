// Sorts keys with Batcher's bitonic network, eight comparisons at a time and with no branch.
#pragma once

#include "pack.hpp"

#if defined(__AVX2__)
namespace pickands {
namespace {

// The keys stand in a grid of eight columns, one in each lane, whose height is a power of two. The
// columns are sorted side by side and then merged, so only six rounds compare across lanes.
using Row = __m256i;

inline void order(Row& low, Row& high) {
  const Row least = _mm256_min_epu32(low, high);
  high = _mm256_max_epu32(low, high);
  low = least;
}

/// Sorts columns of N keys that rise and then fall, or are a rotation of such.
template <std::size_t N>
inline void clean(Row* rows) {
  if constexpr (N > 1) {
    for (std::size_t k = 0; k < N / 2; ++k) order(rows[k], rows[k + N / 2]);
    clean<N / 2>(rows);
    clean<N / 2>(rows + N / 2);
  }
}

/// Sorts columns of N keys whose halves are sorted.
template <std::size_t N>
inline void join(Row* rows) {
  for (std::size_t k = 0; k < N / 2; ++k) order(rows[k], rows[N - 1 - k]);
  clean<N / 2>(rows);
  clean<N / 2>(rows + N / 2);
}

/// The first log2(N) rounds of `clean`, or of `join`, on each block of `size` rows. They fall into
/// sets of N rows, each of which is loaded and stored once.
template <std::size_t N, bool Join>
inline void rounds(Row* grid, std::size_t height, std::size_t size) {
  const std::size_t step = size / N;
  for (Row* block = grid; block < grid + height; block += size) {
    for (std::size_t j = 0; j < step; ++j) {
      const auto at = [=](std::size_t k) -> Row& {
        return block[k * step + (Join && k >= N / 2 ? step - 1 - j : j)];
      };
      Row rows[N];
      for (std::size_t k = 0; k < N; ++k) rows[k] = at(k);
      Join ? join<N>(rows) : clean<N>(rows);
      for (std::size_t k = 0; k < N; ++k) at(k) = rows[k];
    }
  }
}

inline void clean_blocks(Row* grid, std::size_t height, std::size_t size) {
  for (; size >= 8 && size != 16; size /= 8) rounds<8, false>(grid, height, size);
  if (size == 16) rounds<16, false>(grid, height, 16);
  if (size == 4) rounds<4, false>(grid, height, 4);
  if (size == 2) rounds<2, false>(grid, height, 2);
}

inline void sort_columns(Row* grid, std::size_t height) {
  for (Row* block = grid; block < grid + height; block += 8) {
    Row rows[8];
    for (std::size_t k = 0; k < 8; ++k) rows[k] = block[k];
    for (std::size_t k = 0; k < 8; k += 2) join<2>(rows + k);
    for (std::size_t k = 0; k < 8; k += 4) join<4>(rows + k);
    join<8>(rows);
    for (std::size_t k = 0; k < 8; ++k) block[k] = rows[k];
  }
  for (std::size_t size = 16; size <= height; size *= 2) {
    rounds<8, true>(grid, height, size);
    clean_blocks(grid, height, size / 8);
  }
}

/// Lane l gets lane l ^ Flip.
template <int Flip>
inline Row flipped(Row row) {
  if constexpr (Flip == 7) {
    return _mm256_permutevar8x32_epi32(row, _mm256_setr_epi32(7, 6, 5, 4, 3, 2, 1, 0));
  } else {
    return _mm256_shuffle_epi32(row, 0xe4 ^ (0x55 * Flip));
  }
}

/// The lesser of a and b in the first half of each group of Width lanes, the greater in the second.
template <int Width>
inline Row split(Row a, Row b) {
  constexpr int kSecond = Width == 2 ? 0xaa : Width == 4 ? 0xcc : 0xf0;
  return _mm256_blend_epi32(_mm256_min_epu32(a, b), _mm256_max_epu32(a, b), kSecond);
}

template <int Width>
inline Row clean_lanes(Row row) {
  if constexpr (Width == 1) {
    return row;
  } else {
    return clean_lanes<Width / 2>(split<Width>(row, flipped<Width / 2>(row)));
  }
}

/// Sorts each group of Width columns, read one after the other, whose halves are sorted.
template <int Width>
inline void join_columns(Row* grid, std::size_t height) {
  for (std::size_t r = 0; r < height / 2; ++r) {
    const Row top = grid[r];
    const Row bottom = grid[height - 1 - r];
    grid[r] = clean_lanes<Width / 2>(split<Width>(top, flipped<Width - 1>(bottom)));
    grid[height - 1 - r] = clean_lanes<Width / 2>(split<Width>(bottom, flipped<Width - 1>(top)));
  }
  clean_blocks(grid, height, height);
}

/// Writes the columns one after the other.
inline void write_columns(const Row* grid, std::size_t height, std::uint32_t* out) {
  for (std::size_t r = 0; r < height; r += 4) {
    const Row a = _mm256_unpacklo_epi32(grid[r], grid[r + 1]);
    const Row b = _mm256_unpackhi_epi32(grid[r], grid[r + 1]);
    const Row c = _mm256_unpacklo_epi32(grid[r + 2], grid[r + 3]);
    const Row d = _mm256_unpackhi_epi32(grid[r + 2], grid[r + 3]);
    const Row columns[4] = {_mm256_unpacklo_epi64(a, c), _mm256_unpackhi_epi64(a, c),
                            _mm256_unpacklo_epi64(b, d), _mm256_unpackhi_epi64(b, d)};
    for (std::size_t l = 0; l < 4; ++l) {
      store(out + l * height + r, _mm256_castsi256_si128(columns[l]));
      store(out + (l + 4) * height + r, _mm256_extracti128_si256(columns[l], 1));
    }
  }
}

/// Sorts the `size` keys of `grid`, a power of two and at least 64, into `out`.
inline void bitonic_sort(Row* grid, std::size_t size, std::uint32_t* out) {
  const std::size_t height = size / 8;
  sort_columns(grid, height);
  join_columns<2>(grid, height);
  join_columns<4>(grid, height);
  join_columns<8>(grid, height);
  write_columns(grid, height, out);
}

}  // namespace
}  // namespace pickands
#endif
