// A vector of numbers, as wide as the instruction set allows.
#pragma once

#include <cstring>

#include "kernels.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

// One vector register, for the loops that compilers do not vectorise well on their own.
namespace pickands {
namespace {

#if defined(__GNUC__)
#if defined(__AVX2__)
constexpr std::size_t kPackBytes = 32;
#else
constexpr std::size_t kPackBytes = 16;
#endif
using RealPack = double __attribute__((vector_size(kPackBytes)));
using CountPack = std::int32_t __attribute__((vector_size(kPackBytes)));
using ShortPack = std::int16_t __attribute__((vector_size(kPackBytes)));
using WordPack = std::uint64_t __attribute__((vector_size(kPackBytes)));
/// -1 in the lanes where a > b, and 0 in the others. One of the two may be a single number.
template <class A, class B>
inline auto mask_above(A a, B b) {
  return a > b;
}
template <class Flags>
inline WordPack as_words(Flags flags) {
  return reinterpret_cast<WordPack>(flags);
}
#else
using RealPack = double;
using CountPack = std::int32_t;
using ShortPack = std::int16_t;
using WordPack = std::uint64_t;
template <class T>
inline std::int16_t mask_above(T a, T b) {
  return a > b ? -1 : 0;
}
inline WordPack as_words(std::int16_t flag) { return static_cast<WordPack>(flag); }
#endif
constexpr std::size_t kReals = sizeof(RealPack) / sizeof(double);

template <class Pack>
inline Pack load_as(const void* from) {
  Pack pack;
  std::memcpy(&pack, from, sizeof pack);
  return pack;
}
inline RealPack load(const double* from) { return load_as<RealPack>(from); }
inline CountPack load(const std::int32_t* from) { return load_as<CountPack>(from); }

template <class T, class Pack>
inline void store(T* to, Pack pack) {
  std::memcpy(to, &pack, sizeof pack);
}

inline RealPack load_reals(const std::int32_t* from) {
#if defined(__GNUC__) && defined(__AVX2__)
  return _mm256_cvtepi32_pd(load_as<__m128i>(from));
#elif defined(__GNUC__)
  return RealPack{static_cast<double>(from[0]), static_cast<double>(from[1])};
#else
  return *from;
#endif
}

inline RealPack gather(const double* from, const std::size_t* places) {
#if defined(__GNUC__) && defined(__AVX2__)
  return RealPack{from[places[0]], from[places[1]], from[places[2]], from[places[3]]};
#elif defined(__GNUC__)
  return RealPack{from[places[0]], from[places[1]]};
#else
  return from[*places];
#endif
}

/// to += from, for N values.
template <std::size_t N, class T>
inline void add_values(T* to, const T* from) {
  for (std::size_t i = 0; i < N; i += sizeof(load(to)) / sizeof(T)) {
    store(to + i, load(to + i) + load(from + i));
  }
}

/// Asks the cache for an address, which need not be valid.
inline void prefetch([[maybe_unused]] const double* base, [[maybe_unused]] std::size_t offset) {
#if defined(__GNUC__)
  const auto address = reinterpret_cast<std::uintptr_t>(base) + offset * sizeof(double);
  __builtin_prefetch(reinterpret_cast<const void*>(address), 0, 2);  // NOLINT(*-no-int-to-ptr)
#endif
}

}  // namespace
}  // namespace pickands
