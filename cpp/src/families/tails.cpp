// Interpolates the tails of the normal and Student laws at Chebyshev's points.
#include "families/tails.hpp"

#include <array>
#include <cmath>

#include "support/support.hpp"

namespace pickands::families {
namespace {

constexpr std::size_t kTerms = TailSeries::kTerms;
constexpr double kPivot = TailSeries::kPivot;
constexpr double kPi = 3.141592653589793;
/// With more degrees of freedom the series below is too long, and the normal law is as exact.
constexpr double kNormalFrom = 1e10;
using Values = std::array<double, kTerms>;

/// The series whose ratio is ratios(v), for a whole array of v.
template <class Ratios>
TailSeries interpolate(double stretch, const Ratios& ratios) {
  Values y;
  Values v;
  for (std::size_t j = 0; j < kTerms; ++j) {
    y[j] = std::cos(kPi * (real(j) + 0.5) / kTerms);
    v[j] = kPivot * (1 + y[j]) / (stretch - (1 + y[j]));
  }
  Values rest = ratios(v);
  for (std::size_t j = 0; j < kTerms; ++j) rest[j] *= v[j] + kPivot;

  // Chebyshev's polynomials number k and k - 1: at the points, and as sums of powers.
  Values now;
  now.fill(1);
  Values before = y;
  Values powers{1};
  Values powers_before{0, 1};
  TailSeries tail{{}, stretch, 0};
  for (std::size_t k = 0; k < kTerms; ++k) {
    const double weight =
        sum_of(kTerms, [&](std::size_t j) { return rest[j] * now[j]; }) * (k == 0 ? 1 : 2) / kTerms;
    for (std::size_t j = 0; j < kTerms; ++j) {
      rest[j] -= weight * now[j];  // What is left is small, and so is its rounding.
      tail.p[j] += weight * powers[j];
      before[j] = 2 * y[j] * now[j] - before[j];
      powers_before[j] = (j == 0 ? 0 : 2 * powers[j - 1]) - powers_before[j];
    }
    now.swap(before);
    powers.swap(powers_before);
  }
  return tail;
}

}  // namespace

double tail_ratio(const TailSeries& tail, double v) {
  const double y = tail.stretch * v / (v + kPivot) - 1;
  double sum = 0;
  for (std::size_t k = kTerms; k-- > 0;) sum = sum * y + tail.p[k];
  return sum / (v + kPivot);
}

TailSeries normal_tail() {
  const double peak = 1 / std::sqrt(2 * kPi);
  TailSeries tail = interpolate(2, [&](Values values) {
    for (double& x : values) {
      if (x < 3) {
        x = std::erfc(x / std::sqrt(2.0)) / 2 * std::exp(x * x / 2);
      } else {  // Laplace's continued fraction.
        double fraction = x;
        for (int k = 64; k > 0; --k) fraction = x + k / fraction;
        x = peak / fraction;
      }
    }
    return values;
  });
  tail.peak = peak;
  return tail;
}

TailSeries student_tail(double m) {
  if (m > kNormalFrom) return normal_tail();
  // The ratio is proportional to the hypergeometric series F(1, m; m / 2 + 1; (1 - w) / 2). Its
  // terms fall most slowly at w = 0, where the tail is 1/2.
  const double root = std::sqrt(m);
  double centre = 1;
  TailSeries tail = interpolate(2 * (root + kPivot) / root, [&](Values x) {
    Values term;
    term.fill(1);
    Values sum = term;
    for (double& value : x) value = 1 - value / root;
    double slowest = 1;
    for (std::size_t k = 0; slowest > 1e-18; ++k) {
      const double factor = (m + real(k)) / (m + 2 + 2 * real(k));
      centre += slowest *= factor;
      for (std::size_t j = 0; j < kTerms; ++j) {
        term[j] = term[j] > 1e-30 ? term[j] * (factor * x[j]) : 0;
        sum[j] += term[j];
      }
    }
    for (double& value : sum) value /= 2 * centre;
    return sum;
  });
  tail.peak = root / (2 * centre);
  return tail;
}

}  // namespace pickands::families
