// The random numbers of several replicates at once, one in each lane. AVX2 only.
#pragma once

#include "pack.hpp"

namespace pickands {
namespace {

#if defined(__AVX2__)

/// Four of `Stream`.
class StreamPack {
 public:
  explicit StreamPack(const std::uint64_t* states) {
    for (std::size_t k = 0; k < 4; ++k) {
      const std::uint64_t lanes[4] = {states[k], states[4 + k], states[8 + k], states[12 + k]};
      state_[k] = load_as<__m256i>(lanes);
    }
  }

  /// Writes the next two words of stream l at out + l * stride.
  void write_two(std::uint64_t* out, std::size_t stride) {
    const __m256i first = bits();
    const __m256i second = bits();
    const __m256i pairs[2] = {_mm256_unpacklo_epi64(first, second),
                              _mm256_unpackhi_epi64(first, second)};
    for (std::size_t l = 0; l < 2; ++l) {
      store(out + l * stride, _mm256_castsi256_si128(pairs[l]));
      store(out + (l + 2) * stride, _mm256_extracti128_si256(pairs[l], 1));
    }
  }

 private:
  template <int By>
  static __m256i rotate(__m256i x) {
    return _mm256_or_si256(_mm256_slli_epi64(x, By), _mm256_srli_epi64(x, 64 - By));
  }

  __m256i bits() {
    const __m256i result =
        _mm256_add_epi64(rotate<23>(_mm256_add_epi64(state_[0], state_[3])), state_[0]);
    const __m256i shifted = _mm256_slli_epi64(state_[1], 17);
    state_[2] = _mm256_xor_si256(state_[2], state_[0]);
    state_[3] = _mm256_xor_si256(state_[3], state_[1]);
    state_[1] = _mm256_xor_si256(state_[1], state_[2]);
    state_[0] = _mm256_xor_si256(state_[0], state_[3]);
    state_[2] = _mm256_xor_si256(state_[2], shifted);
    state_[3] = rotate<45>(state_[3]);
    return result;
  }

  __m256i state_[4];
};

/// Each step of a pack waits for the one before, so two packs take turns.
inline void stream_words(const std::uint64_t* states, std::size_t n, std::uint64_t* out) {
  static_assert(kStreamLanes == 8);
  StreamPack low(states);
  StreamPack high(states + 16);
  for (std::size_t i = 0; i < n; i += 2) {
    low.write_two(out + i, n);
    high.write_two(out + 4 * n + i, n);
  }
}

#else
constexpr decltype(Kernels::stream_words) stream_words = nullptr;
#endif

}  // namespace
}  // namespace pickands
