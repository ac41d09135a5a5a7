// Counting rows below points, on a set of places kept as bits under a 16-way tree of counts.
#pragma once

#include <math.h>  // NOLINT(modernize-deprecated-headers): <cmath> would bring inline overloads.

#include "elementary.hpp"

namespace pickands {
namespace {

inline std::uint32_t popcount(std::uint64_t word) {
#if defined(__POPCNT__) || defined(__aarch64__)
  return static_cast<std::uint32_t>(__builtin_popcountll(word));
#else
  word -= (word >> 1) & 0x5555555555555555ULL;
  word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
  word = (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fULL;
  return static_cast<std::uint32_t>((word * 0x0101010101010101ULL) >> 56);
#endif
}

template <unsigned Levels>
class PlaceSet {
 public:
  explicit PlaceSet(const CountSweep& sweep) : bits_(sweep.bits) {
    std::int32_t* next = sweep.counters;
    for (unsigned level = 0; level < Levels; ++level) {
      counts_[level] = next;
      next += 16 * ((static_cast<std::uint64_t>(sweep.size) >> (10 + 4 * level)) + 1);
    }
  }

  void add(std::uint32_t place) {
    static constexpr std::int32_t kStep[32] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
                                               1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    bits_[place >> 6] |= std::uint64_t{1} << (place & 63);
    for (unsigned level = 0; level < Levels; ++level) {
      const std::uint32_t child = place >> (6 + 4 * level);
      add_values<16>(counts_[level] + (child & ~15U), kStep + 15 - (child & 15));
    }
  }

  std::uint32_t below(std::uint32_t place) const {
    std::uint32_t count = popcount(bits_[place >> 6] & ((std::uint64_t{1} << (place & 63)) - 1));
    for (unsigned level = 0; level < Levels; ++level) {
      count += static_cast<std::uint32_t>(counts_[level][place >> (6 + 4 * level)]);
    }
    return count;
  }

 private:
  std::uint64_t* bits_;
  /// For each child of each node, the number of places in the children before it.
  std::int32_t* counts_[Levels] = {};
};

/// Calls step(i) on [begin, end), with a chance to stop about every million rows.
template <class Step>
inline void each_row(const CountSweep& sweep, std::size_t begin, std::size_t end,
                     const Step& step) {
  constexpr std::size_t kMask = (std::size_t{1} << 20) - 1;
  while (begin < end) {
    if (begin != 0 && (begin & kMask) == 0) sweep.check(sweep.context);
    const std::size_t stop = end < (begin | kMask) + 1 ? end : (begin | kMask) + 1;
    for (; begin < stop; ++begin) step(begin);
  }
}

/// Adds the rows from `row` to at least `end` to the set, and returns where it stopped.
template <unsigned Levels>
inline std::size_t advance(const CountSweep& sweep, PlaceSet<Levels>& set, std::size_t row,
                           std::size_t end) {
  const std::uint32_t* position = sweep.position;
  std::uint32_t* quarters = sweep.quarters;
  const auto add = [&](std::size_t i) { set.add(position[i]); };
  const auto halves = [&](std::size_t i) {
    return set.below(sweep.tie_begin[position[i]]) + set.below(sweep.tie_end[position[i]]);
  };
  if (quarters == nullptr) {
    each_row(sweep, row, end, add);
  } else if (sweep.run_end == nullptr) {
    each_row(sweep, row, end, [&](std::size_t i) {
      quarters[i] = 4 * set.below(position[i]);
      add(i);
    });
  } else {
    for (; row < end; row = sweep.run_end[row]) {
      const std::size_t stop = sweep.run_end[row];
      each_row(sweep, row, stop, [&](std::size_t i) { quarters[i] = halves(i); });
      each_row(sweep, row, stop, add);
      each_row(sweep, row, stop, [&](std::size_t i) { quarters[i] += halves(i) - 1; });
    }
  }
  return row > end ? row : end;
}

template <unsigned Levels>
inline void sweep_levels(const CountSweep& sweep) {
  PlaceSet<Levels> set(sweep);
  std::size_t row = 0;
  each_row(sweep, 0, sweep.query_count, [&](std::size_t q) {
    const CountQuery& query = sweep.queries[q];
    if (row < query.rows) row = advance(sweep, set, row, query.rows);
    sweep.answers[query.slot] = set.below(query.cut);
  });
  if (sweep.quarters != nullptr) advance(sweep, set, row, sweep.size);
}

inline void count_sweep(const CountSweep& sweep) {
  if (sweep.size >> 10 == 0) return sweep_levels<1>(sweep);
  if (sweep.size >> 14 == 0) return sweep_levels<2>(sweep);
  if (sweep.size >> 18 == 0) return sweep_levels<3>(sweep);
  if (sweep.size >> 22 == 0) return sweep_levels<4>(sweep);
  return sweep_levels<6>(sweep);
}

/// Close enough to exp(-x) to spread exponential draws evenly over the keys.
inline std::uint64_t falling_key(double x) {
  const double base = 1 + 0.5 * x;
  return bits_of(4294967295.0 / (base * base) + 0x1p52) & 0xffffffffULL;
}

inline void pack_keys(const double* x, const double* y, std::size_t n, std::uint64_t* out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = (falling_key(y[i]) << 32) | falling_key(x[i]);
}

inline void add_powers(const std::uint32_t* quarters, std::size_t n, double scale, double* sums) {
  constexpr std::size_t kBlock = 256;
  double w[kBlock];
  for (std::size_t begin = 0; begin < n; begin += kBlock) {
    const std::size_t count = n - begin < kBlock ? n - begin : kBlock;
    const auto unit = [&](std::size_t i) {
      return (from_bits(quarters[begin + i] | 0x4330000000000000ULL) - (0x1p52 - 2)) * scale;
    };
    for (std::size_t i = 0; i < count; ++i) w[i] = sqrt(unit(i));
    sums[0] += plain_sum(w, count);
    for (std::size_t power = 1; power < 5; ++power) {
      for (std::size_t i = 0; i < count; ++i) w[i] *= w[i];
      sums[power] += plain_sum(w, count);
    }
  }
}

}  // namespace
}  // namespace pickands
