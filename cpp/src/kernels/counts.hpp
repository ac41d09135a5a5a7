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

/// The bits of `word` below bit place % 64.
inline std::uint64_t bits_below(std::uint64_t word, std::uint32_t place) {
#if defined(__BMI2__) && defined(__AVX2__)
  return _bzhi_u64(word, place & 63);
#else
  return word & ((std::uint64_t{1} << (place & 63)) - 1);
#endif
}

/// What a place in each child adds to its node: 1 for the children after that one.
struct Steps {
  constexpr Steps() {
    for (std::size_t child = 0; child < 16; ++child) {
      for (std::size_t later = child + 1; later < 16; ++later) after[child].lane[later] = 1;
    }
  }
  LanesOf<std::int32_t, 16> after[16] = {};
};
constexpr Steps kSteps;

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
    bits_[place >> 6] |= std::uint64_t{1} << (place & 63);
    for (unsigned level = 0; level + 1 < Levels; ++level) {
      const std::uint32_t child = place >> (6 + 4 * level);
      add_values<16>(counts_[level] + (child & ~15U), kSteps.after[child & 15].lane);
    }
    const std::int32_t* step = kSteps.after[place >> (2 + 4 * Levels)].lane;
    for (std::size_t k = 0; k < 16 / kWidth; ++k) {
      root_[k] += load(step + k * kWidth);
      store(counts_[Levels - 1] + k * kWidth, root_[k]);
    }
  }

  std::uint32_t below(std::uint32_t place) const {
    std::uint32_t count = popcount(bits_below(bits_[place >> 6], place));
    for (unsigned level = 0; level < Levels; ++level) {
      count += static_cast<std::uint32_t>(counts_[level][place >> (6 + 4 * level)]);
    }
    return count;
  }

 private:
  static constexpr std::size_t kWidth = sizeof(CountPack) / sizeof(std::int32_t);

  std::uint64_t* bits_;
  /// For each child of each node, the number of places in the children before it.
  std::int32_t* counts_[Levels] = {};
  /// A copy of the top node to keep in registers. Every place changes that node, so to read it back
  /// from memory would make each wait for the one before.
  CountPack root_[16 / kWidth] = {};
};

/// What a sweep finds besides the answers to its queries.
enum class Credit : std::uint8_t { none, untied, tied };

constexpr std::size_t kBetweenChecks = std::size_t{1} << 20;

/// Calls step(i) on [begin, end), with a chance to stop about every million rows if there can be as
/// many. Small sweeps thus make no call, which would cost them their registers.
template <unsigned Levels, class Step>
inline void each_row(const CountSweep& sweep, std::size_t begin, std::size_t end,
                     const Step& step) {
  while (begin < end) {
    std::size_t stop = end;
    if constexpr (Levels > 3) {
      if (begin != 0 && begin % kBetweenChecks == 0) sweep.check(sweep.context);
      const std::size_t next = (begin / kBetweenChecks + 1) * kBetweenChecks;
      if (next < end) stop = next;
    }
    for (; begin < stop; ++begin) step(begin);
  }
}

template <unsigned Levels, Credit Kind>
inline void sweep_rows(const CountSweep& sweep) {
  PlaceSet<Levels> set(sweep);
  const std::uint32_t* position = sweep.position;
  std::uint32_t* quarters = sweep.quarters;
  const std::uint32_t* tie_begin = sweep.tie_begin;
  const std::uint32_t* tie_end = sweep.tie_end;
  const auto add = [&](std::size_t i) { set.add(position[i]); };
  const auto halves = [&](std::size_t i) {
    return set.below(tie_begin[position[i]]) + set.below(tie_end[position[i]]);
  };
  std::uint32_t* answers = sweep.answers;
  const CountQuery* query = sweep.queries;
  const CountQuery* const last = query + sweep.query_count;
  for (std::size_t row = 0;;) {
    for (; query != last && query->rows <= row; ++query) {
      // Only a sweep for its answers alone can have many queries.
      const auto left = static_cast<std::size_t>(last - query);
      if (Kind == Credit::none && left % kBetweenChecks == 0) sweep.check(sweep.context);
      answers[query->slot] = set.below(query->cut);
    }
    if (query == last && (Kind == Credit::none || row == sweep.size)) return;
    const std::size_t end = query == last ? sweep.size : query->rows;
    if constexpr (Kind == Credit::tied) {
      const std::size_t stop = sweep.run_end[row];
      if (stop == row + 1 && row % kBetweenChecks != 0) {  // Most runs, where ties are few.
        quarters[row] = 2 * halves(row);
        add(row++);
        continue;
      }
      each_row<Levels>(sweep, row, stop, [&](std::size_t i) { quarters[i] = halves(i); });
      each_row<Levels>(sweep, row, stop, add);
      each_row<Levels>(sweep, row, stop, [&](std::size_t i) { quarters[i] += halves(i) - 1; });
      row = stop;
    } else {
      each_row<Levels>(sweep, row, end, [&](std::size_t i) {
        const std::uint32_t place = position[i];
        if constexpr (Kind == Credit::untied) quarters[i] = 4 * set.below(place);
        set.add(place);
      });
      row = end;
    }
  }
}

/// Through a pointer, each kind of sweep stays a function with the registers to itself.
using Sweeper = void (*)(const CountSweep&);

template <unsigned Levels>
inline Sweeper sweeper(const CountSweep& sweep) {
  if (sweep.quarters == nullptr) return sweep_rows<Levels, Credit::none>;
  if (sweep.run_end == nullptr) return sweep_rows<Levels, Credit::untied>;
  return sweep_rows<Levels, Credit::tied>;
}

inline void count_sweep(const CountSweep& sweep) {
  if (sweep.size >> 10 == 0) return sweeper<1>(sweep)(sweep);
  if (sweep.size >> 14 == 0) return sweeper<2>(sweep)(sweep);
  if (sweep.size >> 18 == 0) return sweeper<3>(sweep)(sweep);
  if (sweep.size >> 22 == 0) return sweeper<4>(sweep)(sweep);
  return sweeper<6>(sweep)(sweep);
}

inline RealPack root(RealPack pack) {
  double values[kReals];
  store(values, pack);
  for (double& value : values) value = sqrt(value);
  return load(values);
}

inline void add_powers(const std::uint32_t* quarters, std::size_t n, double scale, double* sums) {
  constexpr std::size_t kBlock = 256;
  constexpr std::size_t kPowerCount = 5;
  const auto unit = [=](std::size_t i) {
    return (from_bits(quarters[i] | 0x4330000000000000ULL) - (0x1p52 - 2)) * scale;
  };
  for (std::size_t begin = 0; begin < n; begin += kBlock) {
    const std::size_t count = n - begin < kBlock ? n - begin : kBlock;
    const std::size_t whole = count - count % 8;
    double units[kBlock];
    for (std::size_t i = 0; i < count; ++i) units[i] = unit(begin + i);
    // Eight strands for each power, as in `strand_sum`. The products run while the next root does.
    double strands[kPowerCount][8];
    for (std::size_t j = 0; j < 8; j += kReals) {
      RealPack packs[kPowerCount] = {};
      for (std::size_t i = j; i < whole; i += 8) {
        RealPack w = root(load(units + i));
        for (RealPack& pack : packs) {
          pack += w;
          w *= w;
        }
      }
      for (std::size_t p = 0; p < kPowerCount; ++p) store(strands[p] + j, packs[p]);
    }
    for (std::size_t i = whole; i < count; ++i) units[i] = sqrt(units[i]);
    for (std::size_t p = 0; p < kPowerCount; ++p) {
      const double* s = strands[p];
      double sum = ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
      for (std::size_t i = whole; i < count; ++i) {
        sum += units[i];
        units[i] *= units[i];
      }
      sums[p] += sum;
    }
  }
}

}  // namespace
}  // namespace pickands
