// Finds the instruction sets that this processor runs.
#include "kernels/kernels.hpp"
#include "support/support.hpp"

#if defined(PICKANDS_HAVE_AVX2) && defined(_MSC_VER)
#include <intrin.h>
#endif

namespace pickands {
namespace {

bool runs_avx2() {
#if !defined(PICKANDS_HAVE_AVX2)
  return false;
#elif defined(_MSC_VER)
  int info[4];
  __cpuid(info, 1);
  constexpr int kNeeded = (1 << 12) | (1 << 23) | (1 << 27) | (1 << 28);  // FMA POPCNT OSXSAVE AVX
  if ((info[2] & kNeeded) != kNeeded || (_xgetbv(0) & 6) != 6) return false;
  __cpuidex(info, 7, 0);
  constexpr int kExtended = (1 << 3) | (1 << 5) | (1 << 8);  // BMI1 AVX2 BMI2
  return (info[1] & kExtended) == kExtended;
#else
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt") &&
         __builtin_cpu_supports("bmi2");
#endif
}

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
