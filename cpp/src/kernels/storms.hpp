// The arithmetic of logistic storms: their draws, and their stable tail dependence function.
#pragma once

#include "elementary.hpp"

namespace pickands {
namespace {

/// sin(pi x) for x in (0, 1], by its series: quick, the same on every platform, and never 0.
inline double sine(double x) {
  const double z = 3.141592653589793 * (x < 0.5 ? x : 1 - x) + 1e-100;
  const double p = z * z;
  const double p2 = p * p;
  const double p4 = p2 * p2;
  const double low = (1 - p * (1.0 / 6)) + p2 * (1.0 / 120 - p * (1.0 / 5040));
  const double middle =
      (1.0 / 362880 - p * (1.0 / 39916800)) + p2 * (1.0 / 6227020800 - p * (1.0 / 1307674368000));
  const double high = 1.0 / 355687428096000 - p * (1.0 / 121645100408832000.0);
  return z * (low + p4 * (middle + p4 * high));
}

/// After Kanter (1975).
inline void stable_logs(double alpha, const double* angles, const double* waits, std::size_t n,
                        double* out) {
  for (std::size_t i = 0; i < n; ++i) {
    const double inverse = 1 / sine(angles[i]);
    out[i] = (1 - alpha) * logarithm(sine((1 - alpha) * angles[i]) * inverse / waits[i]) +
             alpha * logarithm(sine(alpha * angles[i]) * inverse);
  }
}

inline void raise_scores(double shift, const double* common, double alpha, const double* own,
                         std::size_t n, double* scores) {
  for (std::size_t i = 0; i < n; ++i) {
    const double score = shift + common[i] - alpha * logarithm(own[i]);
    scores[i] = score > scores[i] ? score : scores[i];
  }
}

/// log x with a relative error under 1e-10, which is finer than the steps of 32 random bits.
inline double short_logarithm(double x) {
  const Reduced parts(x);
  const double p = parts.s * parts.s;
  const double series = (2 + p * (2.0 / 3)) +
                        p * p * ((2.0 / 5 + p * (2.0 / 7)) + p * p * (2.0 / 9 + p * (2.0 / 11)));
  return parts.e * 0.6931471805599453 + parts.s * series;
}

/// (bits + 1/2) unit, for at most 52 bits.
inline double uniform(std::uint64_t bits, double unit) {
  return (from_bits(bits | 0x4330000000000000ULL) - (0x1p52 - 0.5)) * unit;
}

/// The loops below run to a whole number of vectors. Each does one logarithm, since a longer chain
/// of operations would not fit the processor's window.
inline std::size_t padded(std::size_t n) {
  return (n + StormKernels::kPadding - 1) / StormKernels::kPadding * StormKernels::kPadding;
}

inline void arrivals(const std::uint64_t* words, double gap, std::size_t n, double* clocks,
                     double* levels) {
  n = padded(n);
  for (std::size_t i = 0; i < n; ++i)
    clocks[i] -= gap * short_logarithm(uniform(words[i] >> 12, 0x1p-52));
  for (std::size_t i = 0; i < n; ++i) levels[i] = -short_logarithm(clocks[i]);
}

/// With b = U^(1 / (1 - alpha)), the proposal G = -log(1 - b) is accepted with the chance
/// (b / G)^alpha, which is the ratio of the two densities up to a factor.
inline void gammas(const std::uint64_t* words, const double* alphas, std::size_t n, double* levels,
                   double* gammas, double* shifts) {
  constexpr std::size_t kBlock = 64;
  constexpr std::uint64_t kMinusInfinity = 0xfff0000000000000ULL;
  double ratios[kBlock];
  n = padded(n);
  for (std::size_t i = 0; i < n; ++i) {
    shifts[i] = short_logarithm(uniform(words[i] & 0xffffffffULL, 0x1p-32)) / (1 - alphas[i]);
  }
  for (std::size_t i = 0; i < n; ++i) gammas[i] = exponential(shifts[i]);
  for (std::size_t begin = 0; begin < n; begin += kBlock) {
    const std::size_t count = n - begin < kBlock ? n - begin : kBlock;
    for (std::size_t k = 0, i = begin; k < count; ++k, ++i) {
      // G / b from the rounded 1 - b alone, which keeps its digits however small b is.
      const double rest = 1 - (gammas[i] > 0x1p-53 ? gammas[i] : 0x1p-53);
      ratios[k] = short_logarithm(rest) / (rest - 1);
      gammas[i] *= ratios[k];
    }
    for (std::size_t k = 0; k < count; ++k)
      ratios[k] = alphas[begin + k] * short_logarithm(ratios[k]);
    for (std::size_t k = 0, i = begin; k < count; ++k, ++i) {
      shifts[i] = levels[i] + (alphas[i] * shifts[i] + ratios[k]);
    }
    for (std::size_t k = 0, i = begin; k < count; ++k, ++i) {
      const double slack = short_logarithm(uniform(words[i] >> 32, 0x1p-32)) + ratios[k];
      levels[i] = slack <= 0 ? levels[i] : from_bits(kMinusInfinity);
    }
  }
}

inline void spread(const std::uint32_t* bits, const double* alphas, const double* floors,
                   std::size_t n, double* values) {
  constexpr std::size_t kBlock = 128;
  double sums[kBlock];
  n = padded(n);
  for (std::size_t begin = 0; begin < n; begin += kBlock) {
    const std::size_t count = n - begin < kBlock ? n - begin : kBlock;
    for (std::size_t k = 0, i = begin; k < count; ++k, ++i) {
      sums[k] = floors[i] - short_logarithm(uniform(bits[i], 0x1p-32));
    }
    for (std::size_t k = 0, i = begin; k < count; ++k, ++i) {
      values[i] -= alphas[i] * short_logarithm(sums[k]);
    }
  }
}

inline void powers(const double* x, double strength, std::size_t n, double* out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = strength * logarithm(x[i]);
  for (std::size_t i = 0; i < n; ++i) {
    const double power = exponential(out[i]);
    const double least = x[i] > 0 ? StormKernels::kLeastPower : 0;
    out[i] = x[i] > 0x1p-1000 && power > least ? power : least;
  }
}

inline void norm(const double* powers, const std::uint32_t* rows, const double* weights,
                 std::size_t n, double alpha, double scale, double* sums, double* out) {
  constexpr std::size_t kPoints = StormKernels::kPoints;
  RealPack packs[kPoints / kReals] = {};
  for (std::size_t r = 0; r < n; ++r) {
    const double* row = powers + rows[r] * kPoints;
    for (std::size_t k = 0; k < kPoints / kReals; ++k)
      packs[k] += weights[r] * load(row + k * kReals);
  }
  for (std::size_t k = 0; k < kPoints / kReals; ++k) store(sums + k * kReals, packs[k]);
  for (std::size_t i = 0; i < kPoints; ++i) out[i] = alpha * logarithm(sums[i]);
  for (std::size_t i = 0; i < kPoints; ++i) {
    const double root = scale * exponential(out[i]);
    out[i] = sums[i] > 0 ? root : 0;
  }
}

constexpr StormKernels kStormKernels{stable_logs, raise_scores, arrivals, gammas,
                                     spread,      powers,       norm};

}  // namespace
}  // namespace pickands
