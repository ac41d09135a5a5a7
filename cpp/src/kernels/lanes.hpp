#pragma once

#include "elementary.hpp"

// Sums for several bootstrap replicates at once, one in each lane.
namespace pickands {
namespace {

inline void add_to(double* __restrict to, const double* __restrict from) {
  PICKANDS_KEEP_LOOP
  for (std::size_t l = 0; l < kLanes; ++l) to[l] += from[l];
}

inline void spread_bits(const std::uint64_t* __restrict words, Lanes* __restrict out) {
  for (unsigned row = 0; row < 64; ++row) {
    PICKANDS_KEEP_LOOP
    for (std::size_t l = 0; l < kLanes; ++l) {
      out[row].lane[l] = from_bits((0 - ((words[l] >> row) & 1)) & 0x3ff0000000000000ULL);
    }
  }
}

inline void tree_add(Lanes* tree, std::size_t size, const std::uint32_t* cells,
                     const Lanes* weights, std::size_t n, Lanes& total) {
  for (std::size_t i = 0; i < n; ++i) {
    add_to(total.lane, weights[i].lane);
    for (std::size_t node = std::size_t{cells[i]} + 1; node <= size; node += node & (0 - node)) {
      add_to(tree[node].lane, weights[i].lane);
    }
  }
}

inline void tree_sum(const Lanes* tree, std::size_t cut, Lanes& out) {
  Lanes sum{};
  for (; cut > 0; cut &= cut - 1) add_to(sum.lane, tree[cut].lane);
  out = sum;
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
    for (std::size_t i = 0; i < kept; ++i) add_to(sum.lane, weights[rows[i]].lane);
  }
  out = sum;
}

inline void multiplier_row(const MultiplierCell* cells, std::size_t n, const Lanes* joint,
                           const Lanes* first, const Lanes* second, const Lanes& inverse_total,
                           Lanes& out) {
  Lanes squares{};
  Lanes along{};
  for (std::size_t i = 0; i < n; ++i) {
    const MultiplierCell cell = cells[i];
    PICKANDS_KEEP_LOOP
    for (std::size_t l = 0; l < kLanes; ++l) {
      const double count =
          joint[i].lane[l] - cell.du * first[i].lane[l] - cell.dv * second[cell.second].lane[l];
      const double term = (count * inverse_total.lane[l] - cell.centre) * cell.scale;
      squares.lane[l] += term * term;
      along.lane[l] += term * cell.direction;
    }
  }
  for (std::size_t l = 0; l < kLanes; ++l) {
    out.lane[l] += squares.lane[l] - along.lane[l] * along.lane[l];
  }
}

}  // namespace
}  // namespace pickands
