// Logarithms and exponentials without branches or tables, which compilers can vectorise.
#pragma once

#include "pack.hpp"

namespace pickands {
namespace {

constexpr double kLn2High = 0x1.62e42fee00000p-1;
constexpr double kLn2Low = 0x1.a39ef35793c76p-33;

inline std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

inline double from_bits(std::uint64_t bits) {
  double value = 0;
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

/// x = 2^e m with m near 1, and log m = 2 atanh(s) for s = (m - 1) / (m + 1).
struct Reduced {
  explicit Reduced(double x) {
    constexpr std::uint64_t kRootHalf = 0x3fe6a09e667f3bcdULL;
    const std::uint64_t shifted = bits_of(x) + (0x3ff0000000000000ULL - kRootHalf);
    e = from_bits((shifted >> 52) | 0x4330000000000000ULL) - (0x1p52 + 1023);
    const double m = from_bits((shifted & 0x000fffffffffffffULL) + kRootHalf);
    s = (m - 1) / (m + 1);
  }
  double e, s;
};

inline double logarithm(double x) {
  const auto [e, s] = Reduced(x);
  const double p = s * s;
  const double p2 = p * p;
  const double p4 = p2 * p2;
  const double low = (2.0 / 3 + p * (2.0 / 5)) + p2 * (2.0 / 7 + p * (2.0 / 9));
  const double high = (2.0 / 11 + p * (2.0 / 13)) + p2 * (2.0 / 15 + p * (2.0 / 17));
  const double series = low + p4 * (high + p4 * (2.0 / 19));
  return e * kLn2High + (2 * s + (s * p * series + e * kLn2Low));
}

/// exp(r) to rounding for |r| <= kNarrow.
constexpr double kNarrow = 1.0 / 64;
template <class Real>
inline Real narrow_exponential(Real r) {
  const Real r2 = r * r;
  return (1 + r) +
         r2 * ((1.0 / 2 + r * (1.0 / 6)) + r2 * ((1.0 / 24 + r * (1.0 / 120)) + r2 * (1.0 / 720)));
}

/// The same for |r| <= kNarrower, in two terms fewer. The r^5 of the series is traded for the lower
/// powers that come nearest to it there, which leaves an odd error below 3e-16.
constexpr double kNarrower = 1.0 / 300;
template <class Real>
inline Real narrower_exponential(Real r) {
  constexpr double kSquare = kNarrower * kNarrower;
  constexpr double kLinear = 1 - kSquare * kSquare / 384;
  constexpr double kCubic = 1.0 / 6 + kSquare / 96;
  return 1 + r * (kLinear + r * (1.0 / 2 + r * (kCubic + r * (1.0 / 24))));
}

/// exp(x) = (1 + excess) power, with a power of two.
struct Exponential {
  explicit Exponential(double x) {
    constexpr double kRounder = 0x1.8p52;
    x = x > -700 ? x : -700;
    const double rounded = x * 1.4426950408889634 + kRounder;
    const double e = rounded - kRounder;
    const double r = (x - e * kLn2High) - e * kLn2Low;
    const double r2 = r * r;
    const double r4 = r2 * r2;
    const double a = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
    const double b = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
    const double c =
        (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600 + r * (1.0 / 6227020800));
    excess = r + r2 * (a + r4 * (b + r4 * c));
    power = from_bits((bits_of(rounded) + 1023) << 52);
  }
  double excess, power;
};

/// exp(x) for x <= 709. Below -700, where it is under 1e-304, it stays at exp(-700).
inline double exponential(double x) {
  const Exponential parts(x);
  return (1 + parts.excess) * parts.power;
}

inline void inverse_box_cox(const double* z, double shape, std::size_t n, double* out) {
  for (std::size_t i = 0; i < n; ++i) {
    const double x = shape * z[i];
    const Exponential parts(x);
    const double rise = parts.excess * parts.power + (parts.power - 1);
    out[i] = (x <= 709 ? rise : x * 0x1p1023) / shape;  // Infinity, or NaN from NaN.
  }
}

inline void negative_log(double* values, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) values[i] = -logarithm(values[i]);
}

inline void decay(const double* z, std::size_t n, double rate, double* out) {
  for (std::size_t i = 0; i < n; ++i) out[i] = exponential(-rate * z[i]);
}

/// The sum of term(load, i) over [0, n), where load(p) reads one value or a pack of them. It runs
/// in eight fixed strands, so that its rounding is the same at every vector width.
template <class Term>
inline double strand_sum(std::size_t n, const Term& term) {
  RealPack packs[8 / kReals] = {};
  const std::size_t whole = n - n % 8;
  for (std::size_t i = 0; i < whole; i += 8) {
    for (std::size_t j = 0; j < 8 / kReals; ++j) {
      packs[j] += term([](const double* p) { return load(p); }, i + j * kReals);
    }
  }
  double s[8];
  std::memcpy(s, packs, sizeof s);
  double sum = ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
  for (std::size_t i = whole; i < n; ++i) sum += term([](const double* p) { return *p; }, i);
  return sum;
}

inline double plain_sum(const double* values, std::size_t n) {
  return strand_sum(n, [=](auto read, std::size_t i) { return read(values + i); });
}

inline double decay_sum(const double* z, const double* weight, std::size_t n, double rate) {
  constexpr std::size_t kBlock = 1024;
  constexpr std::size_t kShort = 128;
  double terms[kBlock];
  double sum = 0;
  for (std::size_t begin = 0, count = 0; begin < n; begin += count) {
    const double* x = z + begin;
    const double* w = weight + begin;
    const auto narrow = [=](std::size_t size) {
      return rate * (x[size - 1] - x[0]) <= 2 * kNarrow;
    };
    count = n - begin < kBlock ? n - begin : kBlock;
    if (count > kShort && narrow(kShort)) {  // A shorter block then saves an exp a value.
      while (count > kShort && !narrow(count)) count = count / 16 * 8;
    }
    const double middle = 0.5 * (x[0] + x[count - 1]);
    const double reach = rate * (middle - x[0]);
    const auto near_middle = [=](auto series) {
      return exponential(-rate * middle) * strand_sum(count, [=](auto read, std::size_t i) {
               return read(w + i) * series(rate * (middle - read(x + i)));
             });
    };
    if (reach <= kNarrower) {  // In a large sample, nearly every block is one of these two.
      sum += near_middle([](auto r) { return narrower_exponential(r); });
    } else if (reach <= kNarrow) {
      sum += near_middle([](auto r) { return narrow_exponential(r); });
    } else {
      for (std::size_t i = 0; i < count; ++i) terms[i] = w[i] * exponential(-rate * x[i]);
      sum += plain_sum(terms, count);
    }
  }
  return sum;
}

}  // namespace
}  // namespace pickands
