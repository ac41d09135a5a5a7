// Finds the instruction sets that this processor runs.
#include "kernels/kernels.hpp"
#include "support/support.hpp"

#if defined(PICKANDS_HAVE_AVX2) && defined(_MSC_VER)
#include <intrin.h>
#elif defined(PICKANDS_HAVE_AVX2)
#include <cpuid.h>
#endif

namespace pickands {
namespace {

#ifdef PICKANDS_HAVE_AVX2
struct Registers {
  unsigned a = 0, b = 0, c = 0, d = 0;
};

Registers cpuid(int leaf) {
  Registers found;
#ifdef _MSC_VER
  int words[4];
  __cpuidex(words, leaf, 0);
  found = {unsigned(words[0]), unsigned(words[1]), unsigned(words[2]), unsigned(words[3])};
#else
  __cpuid_count(leaf, 0, found.a, found.b, found.c, found.d);
#endif
  return found;
}

/// Which registers the operating system saves when it switches threads. It needs OSXSAVE.
unsigned saved_registers() {
#if defined(_MSC_VER) && !defined(__clang__)
  return static_cast<unsigned>(_xgetbv(0));
#else
  unsigned low = 0;
  __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
  return low;
#endif
}

bool has(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

bool runs_avx2() {
  constexpr unsigned kPopcnt = 1U << 23, kOsxsave = 1U << 27, kAvx = 1U << 28;
  constexpr unsigned kXmm = 1U << 1, kYmm = 1U << 2;
  constexpr unsigned kBmi1 = 1U << 3, kAvx2 = 1U << 5, kBmi2 = 1U << 8;
#ifdef _MSC_VER
  constexpr unsigned kImplied = 1U << 12;  // /arch:AVX2 lets the compiler assume FMA.
#else
  constexpr unsigned kImplied = 0;
#endif
  return cpuid(0).a >= 7 && has(cpuid(1).c, kPopcnt | kOsxsave | kAvx | kImplied) &&
         has(saved_registers(), kXmm | kYmm) && has(cpuid(7).b, kBmi1 | kAvx2 | kBmi2);
}
#else
bool runs_avx2() { return false; }
#endif

}  // namespace

bool supported(Simd simd) {
  static const bool avx2 = runs_avx2();
  return simd == Simd::baseline || (simd == Simd::avx2 && avx2);
}

Simd best_simd() { return supported(Simd::avx2) ? Simd::avx2 : Simd::baseline; }

const Kernels& kernels_for(Simd simd) {
  require(supported(simd), "this processor or this build lacks that instruction set");
#ifdef PICKANDS_HAVE_AVX2
  if (simd == Simd::avx2) return avx2_kernels();
#endif
  return baseline_kernels();
}

}  // namespace pickands
