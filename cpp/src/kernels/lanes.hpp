// Sums for several bootstrap replicates at once, one in each lane.
#pragma once

#include "pack.hpp"

namespace pickands {
namespace {

template <class T, std::size_t Width>
inline void add_to(LanesOf<T, Width>& to, const LanesOf<T, Width>& from) {
  add_values<Width>(to.lane, from.lane);
}

inline void spread_bits(const std::uint32_t* words, Counts* out) {
  constexpr std::size_t kStep = sizeof(CountPack) / sizeof(std::int32_t);
  for (std::size_t l = 0; l < kCountLanes; l += kStep) {
    const auto word = load_as<CountPack>(words + l);
    for (int row = 0; row < 32; ++row) store(out[row].lane + l, (word >> row) & 1);
  }
}

template <class Entry>
inline void tree_add(Entry* tree, std::size_t size, const std::uint32_t* cells,
                     const Entry* weights, std::size_t n, Entry& total) {
  for (std::size_t i = 0; i < n; ++i) {
    add_to(total, weights[i]);
    for (std::size_t node = std::size_t{cells[i]} + 1; node <= size; node += node & (0 - node)) {
      add_to(tree[node], weights[i]);
    }
  }
}

template <class T, std::size_t Width>
inline void tree_sum(const LanesOf<T, Width>* tree, std::size_t cut, LanesOf<T, Width>& out) {
  LanesOf<T, Width> sum{};
  for (; cut > 0; cut &= cut - 1) add_to(sum, tree[cut]);
  for (std::size_t l = 0; l < Width; l += sizeof(load(sum.lane)) / sizeof(T)) {
    store(out.lane + l, load(sum.lane + l));
  }
}

inline void masked_sum(const std::uint8_t* flags, const Lanes* weights, std::size_t n, Lanes& out) {
  constexpr std::size_t kBlock = 256;
  std::uint32_t rows[kBlock];
  Lanes sum{};
  for (std::size_t begin = 0; begin < n; begin += kBlock) {
    std::size_t kept = 0;
    for (std::size_t i = begin; i < n && i < begin + kBlock; ++i) {
      rows[kept] = static_cast<std::uint32_t>(i);
      kept += flags[i];
    }
    for (std::size_t i = 0; i < kept; ++i) add_to(sum, weights[rows[i]]);
  }
  out = sum;
}

inline void multiplier_row(const MultiplierCell* cells, std::size_t n, const Counts* joint,
                           const Counts* first, const Counts* second, const PerCount& inverse_total,
                           PerCount& out) {
  for (std::size_t l = 0; l < kCountLanes; l += kReals) {
    const RealPack inverse = load(inverse_total.lane + l);
    RealPack squares{};
    RealPack along{};
    for (std::size_t i = 0; i < n; ++i) {
      const MultiplierCell& cell = cells[i];
      const RealPack count = load_reals(joint[i].lane + l) -
                             cell.du * load_reals(first[i].lane + l) -
                             cell.dv * load_reals(second[cell.second].lane + l);
      const RealPack term = (count * inverse - cell.centre) * cell.scale;
      squares += term * term;
      along += term * cell.direction;
    }
    store(out.lane + l, load(out.lane + l) + (squares - along * along));
  }
}

}  // namespace
}  // namespace pickands
