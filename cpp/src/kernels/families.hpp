// The formulas of the extreme-value families, without branches, so that compilers vectorise them.
//
// They serve the search for an estimate. What a user evaluates is in python/pickands/families, and
// tests/parametric/test_core_fit.py holds the two to each other.
#pragma once

#include <math.h>  // NOLINT(modernize-deprecated-headers): <cmath> would bring inline overloads.

#include "elementary.hpp"

namespace pickands {
namespace {

/// exp(-kDeepest) is the least that a vanishing factor gets. The rest goes into `lost`.
constexpr double kDeepest = 200;

inline double lesser(double a, double b) { return a < b ? a : b; }
inline double greater(double a, double b) { return a < b ? b : a; }

/// log(1 + x) for x >= 0.
inline double log_one_plus(double x) {
  const double sum = 1 + x;
  return logarithm(sum) + (x - (sum - 1)) / sum;
}

/// 1 - exp(-x) for x >= 0, given exp(-x).
inline double shortfall(double x, double decayed) {
  const double high = 1.0 / 24 - x * (1.0 / 120 - x * (1.0 / 720 - x * (1.0 / 5040)));
  return x < kNarrow ? x * (1 - x * (1.0 / 2 - x * (1.0 / 6 - x * high))) : 1 - decayed;
}

/// The sum of c[2 k] x^k over k < Count.
template <std::size_t Count>
inline double every_other(const double* c, double x) {
  if constexpr (Count == 1) {
    return c[0];
  } else {
    return c[0] + x * every_other<Count - 1>(c + 2, x);
  }
}

/// The tail at v, without its first factor.
inline double tail_ratio(const TailSeries& tail, double v) {
  constexpr std::size_t kHalf = TailSeries::kTerms / 2;
  const double inverse = 1 / (v + TailSeries::kPivot);
  const double y = tail.stretch * v * inverse - 1;
  return (every_other<kHalf>(tail.p, y * y) + y * every_other<kHalf>(tail.p + 1, y * y)) * inverse;
}

/// What the two logistic forms share: the lesser and the greater of psi1 s and psi2 t, the psi of
/// each, and r = (low / high)^theta.
struct Shares {
  Shares(const MemberValues& member, double tilt, double t, double s, double z)
      : low(lesser(member.second * s, member.third * t)),
        high(greater(member.second * s, member.third * t)),
        psi_low(z + tilt < 0 ? member.third : member.second),
        psi_high(z + tilt < 0 ? member.second : member.third),
        depth(member.first * fabs(z + tilt)),
        r(exponential(-lesser(depth, kDeepest))) {}
  double low, high, psi_low, psi_high, depth, r;
};

inline double tilt_of(const MemberValues& member) {
  return logarithm(member.third) - logarithm(member.second);
}

/// Stores mu and nu. `low` belongs to the lesser share: that of t, if `gap` is negative.
inline void put(TermBlock& out, std::size_t i, double gap, double low, double high) {
  out.mu[i] = gap < 0 ? high : low;
  out.nu[i] = gap < 0 ? low : high;
}

inline void logistic_terms(const MemberValues& given, const AngleBlock& __restrict in,
                           TermBlock& __restrict out) {
  const MemberValues member = given;
  const double theta = member.first;
  const double inverse = 1 / theta;
  const double tilt = tilt_of(member);
  const double scale = (theta - 1) * member.second * member.third;
  for (std::size_t i = 0; i < in.size; ++i) {
    const Shares x(member, tilt, in.t[i], in.s[i], in.z[i]);
    const double growth = exponential(logarithm(1 + x.r) * inverse);
    const double high = growth / (1 + x.r);
    const double low = high * x.r * x.high / x.low;
    out.a[i] = 1 - (x.low - x.high * (growth - 1));
    put(out, i, in.z[i] + tilt, 1 - x.psi_low + x.psi_low * low,
        1 - x.psi_high + x.psi_high * high);
    out.bend[i] = scale * high * low / (x.high * growth);
    out.lost[i] = x.psi_low == 1 ? greater(x.depth - kDeepest, 0) : 0;
  }
}

inline void negative_logistic_terms(const MemberValues& given, const AngleBlock& __restrict in,
                                    TermBlock& __restrict out) {
  const MemberValues member = given;
  const double inverse = 1 / member.first;
  const double tilt = tilt_of(member);
  const double scale = (1 + member.first) * member.second * member.third;
  for (std::size_t i = 0; i < in.size; ++i) {
    const Shares x(member, tilt, in.t[i], in.s[i], in.z[i]);
    const double log_sum = log_one_plus(x.r);
    const double shrink = exponential(-lesser(log_sum * inverse, kDeepest));
    const double first = 1 / (1 + x.r);
    const double slope = shrink * first;
    const double other = slope * x.r / x.high;
    out.a[i] = 1 - x.low * shrink;
    put(out, i, in.z[i] + tilt,
        1 - x.psi_low + x.psi_low * shortfall(log_sum * (1 + inverse), slope),
        1 - x.psi_high * other * x.low);
    out.bend[i] = scale * other * first;
    out.lost[i] = x.psi_low == 1 ? greater(x.depth - kDeepest, 0) : 0;
  }
}

inline void husler_reiss_terms(const MemberValues& given, const AngleBlock& __restrict in,
                               TermBlock& __restrict out) {
  const MemberValues member = given;
  const double theta = member.first;
  const double rate = 1 / (2 * theta);
  for (std::size_t i = 0; i < in.size; ++i) {
    const double least = lesser(in.t[i], in.s[i]);
    const double most = greater(in.t[i], in.s[i]);
    const double shift = fabs(in.z[i]) * rate;
    const double score = theta - shift;
    const double depth = score * score / 2;
    const double bell = exponential(-lesser(depth, kDeepest));
    const double tail = bell * tail_ratio(member.tail, fabs(score));
    const double low = score < 0 ? tail : 1 - tail;
    const double share = bell / most;
    const double high = 1 - share * least * tail_ratio(member.tail, theta + shift);
    out.a[i] = least * low + most * high;
    put(out, i, in.z[i], low, high);
    out.bend[i] = member.tail.peak * rate * share;
    out.lost[i] = score < 0 ? greater(depth - kDeepest, 0) : 0;
  }
}

inline void extremal_t_terms(const MemberValues& given, const AngleBlock& __restrict in,
                             TermBlock& __restrict out) {
  const MemberValues member = given;
  const double rho = member.first;
  const double rate = 1 / member.second;
  const double m = member.second + 1;
  const double root_m = sqrt(m);
  const double spread = (1 - rho) * (1 + rho);
  for (std::size_t i = 0; i < in.size; ++i) {
    const double least = lesser(in.t[i], in.s[i]);
    const double most = greater(in.t[i], in.s[i]);
    const double power = fabs(in.z[i]) * rate;
    const double odds = exponential(-lesser(power, kDeepest));
    const double fall = shortfall(power, odds);
    const double score = (1 - rho) - fall;
    const double scale = root_m / sqrt(spread + score * score);
    const double depth = m / 2 * log_one_plus(score * score / spread);
    const double bell = exponential(-lesser(depth, kDeepest));
    const double tail = bell * tail_ratio(member.tail, fabs(score) * scale);
    const double low = score < 0 ? tail : 1 - tail;
    const double share = bell * odds / most;
    const double high =
        1 - share * least * tail_ratio(member.tail, ((1 - rho) + rho * fall) * scale);
    out.a[i] = least * low + most * high;
    put(out, i, in.z[i], low, high);
    out.bend[i] = member.tail.peak * rate * share * scale;
    out.lost[i] = score < 0 ? greater(depth - kDeepest, 0) : 0;
  }
}

inline void mixed_terms(const MemberValues& member, const AngleBlock& __restrict in,
                        TermBlock& __restrict out) {
  const double theta = member.first;
  for (std::size_t i = 0; i < in.size; ++i) {
    const double dip = theta * in.t[i] * in.s[i];
    out.a[i] = 1 - dip;
    out.mu[i] = 1 - theta + theta * in.s[i] + dip;
    out.nu[i] = 1 - theta + theta * in.t[i] + dip;
    out.bend[i] = 2 * dip;
    out.lost[i] = 0;
  }
}

inline void marshall_olkin_terms(const MemberValues& member, const AngleBlock& __restrict in,
                                 TermBlock& __restrict out) {
  const double alpha1 = member.first;
  const double alpha2 = member.second;
  for (std::size_t i = 0; i < in.size; ++i) {
    const double first = alpha1 * in.s[i];
    const double second = alpha2 * in.t[i];
    out.a[i] = 1 - lesser(first, second);
    out.mu[i] = second < first ? 1 : 1 - alpha1;
    out.nu[i] = second < first ? 1 - alpha2 : 1;
    out.bend[i] = out.lost[i] = 0;
  }
}

constexpr FamilyKernels kFamilyKernels{logistic_terms,     negative_logistic_terms,
                                       husler_reiss_terms, mixed_terms,
                                       extremal_t_terms,   marshall_olkin_terms};

}  // namespace
}  // namespace pickands
