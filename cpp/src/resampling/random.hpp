// One stream of random numbers for each replicate.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

#include "pickands/bootstrap.hpp"
#include "support/support.hpp"

namespace pickands {

inline void require_valid(const Replicates& replicates) {
  require(replicates.count >= 1 && replicates.count <= kMaxReplicates,
          "the number of replicates is out of range");
}

/// The random numbers of one replicate: Blackman and Vigna's xoshiro256++, whose state is four
/// outputs of SplitMix64 that no other replicate of the same seed uses.
class Stream {
 public:
  Stream() = default;
  Stream(std::uint64_t seed, std::uint64_t replicate) {
    constexpr std::uint64_t kGolden = 0x9e3779b97f4a7c15ULL;
    std::uint64_t counter = mix(seed) + 4 * replicate * kGolden;
    for (std::uint64_t& word : state_) word = mix(counter += kGolden);
  }

  std::uint64_t bits() {
    const std::uint64_t result = rotate(state_[0] + state_[3], 23) + state_[0];
    const std::uint64_t shifted = state_[1] << 17;
    state_[2] ^= state_[0];
    state_[3] ^= state_[1];
    state_[1] ^= state_[2];
    state_[0] ^= state_[3];
    state_[2] ^= shifted;
    state_[3] = rotate(state_[3], 45);
    return result;
  }

  void fill(std::uint64_t* words, std::size_t n) {
    Stream local = *this;  // Which no store to `words` can change, so it stays in registers.
    for (std::size_t i = 0; i < n; ++i) words[i] = local.bits();
    *this = local;
  }

  /// For the kernel that runs several streams side by side.
  const std::array<std::uint64_t, 4>& state() const { return state_; }

  /// Two independent standard normal numbers, by the polar method.
  std::array<double, 2> normals() {
    for (;;) {
      const std::uint64_t word = bits();
      const double a = (static_cast<std::uint32_t>(word) + 0.5) * 0x1p-31 - 1;
      const double b = (static_cast<std::uint32_t>(word >> 32) + 0.5) * 0x1p-31 - 1;
      const double radius = a * a + b * b;
      if (radius >= 1) continue;
      const double scale = std::sqrt(-2 * std::log(radius) / radius);
      return {a * scale, b * scale};
    }
  }

 private:
  static std::uint64_t rotate(std::uint64_t x, unsigned by) { return (x << by) | (x >> (64 - by)); }
  static std::uint64_t mix(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
    return x ^ (x >> 31);
  }

  std::array<std::uint64_t, 4> state_{};
};

}  // namespace pickands
