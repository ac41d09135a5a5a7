// What the loops over the formulas of the families take and give.
#pragma once

#include <cstddef>

namespace pickands {

constexpr std::size_t kAngleBlock = 256;

/// Values of t strictly between 0 and 1, with s = 1 - t and z = log(t / s).
struct AngleBlock {
  std::size_t size;
  double t[kAngleBlock], s[kAngleBlock], z[kAngleBlock];
};

/// A, the partial derivatives mu = A - t A' and nu = A + s A', and bend = t s A''.
///
/// Under strong dependence the lesser of mu and nu, and bend with it, would underflow. Both are
/// then given too large by the factor exp(lost), and are still below 1e-40.
struct TermBlock {
  double a[kAngleBlock], mu[kAngleBlock], nu[kAngleBlock], bend[kAngleBlock], lost[kAngleBlock];
};

/// The upper tail of Student's law with m degrees of freedom, beyond x >= 0.
///
/// With w^2 = x^2 / (m + x^2) and v = w sqrt(m), it is (1 - w^2)^(m / 2) p(y) / (v + kPivot), for a
/// polynomial p in y = stretch v / (v + kPivot) - 1. In the normal limit v is x, and the first
/// factor is exp(-x^2 / 2).
struct TailSeries {
  static constexpr std::size_t kTerms = 24;
  static constexpr double kPivot = 5.3;
  /// The constant term first.
  double p[kTerms];
  double stretch;
  /// The density at 0.
  double peak;
};

/// A member of a family. Only the Hüsler-Reiss and extremal t models read `tail`.
struct MemberValues {
  double first, second, third;
  TailSeries tail;
};

using TermKernel = void (*)(const MemberValues& member, const AngleBlock& angles, TermBlock& out);

struct FamilyKernels {
  TermKernel logistic, negative_logistic, husler_reiss, mixed, extremal_t, marshall_olkin;
};

}  // namespace pickands
