// The GEV, logistic and Pareto laws are Box-Cox transforms; Pearson III is a standardised gamma.
#include "margins/standard.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "margins/newton.hpp"

namespace pickands::margins {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kHalfLogTwoPi = 0.9189385332046728;
/// Below this skewness the gamma's series are long, and two corrections of the normal law do.
constexpr double kNearlyNormal = 0.004;

/// log Gamma(a) less Stirling's formula.
double stirling_error(double a) {
  double sum = 0;
  while (a < 15) {
    sum += (a + 0.5) * std::log1p(1 / a) - 1;
    a += 1;
  }
  const double r = 1 / (a * a);
  return sum + (1. / 12 - r * (1. / 360 - r * (1. / 1260 - r * (1. / 1680 - r / 1188)))) / a;
}

/// (log(1 + t) - t) / t^2.
double log_remainder(double t) {
  if (std::abs(t) > 1e-2) return (std::log1p(t) - t) / (t * t);
  return -0.5 + t * (1. / 3 - t * (0.25 - t * (0.2 - t * (1. / 6 - t * (1. / 7 - t / 8)))));
}

/// The tails of the gamma law of order a at x, where `factor` is x^a exp(-x) / Gamma(a).
Tails gamma_tails(double a, double x, double factor) {
  constexpr int kMostTerms = 100000;
  if (x < a + 1) {
    double term = 1 / a, sum = term;
    for (int k = 1; k < kMostTerms && term > 1e-17 * sum; ++k) {
      term *= x / (a + k);
      sum += term;
    }
    return {factor * sum, 1 - factor * sum};
  }
  // Legendre's continued fraction, by Lentz's method.
  double b = x + 1 - a, c = kInfinity, d = 1 / b, fraction = d;
  for (int k = 1; k < kMostTerms; ++k) {
    const double numerator = k * (a - k);
    b += 2;
    d = 1 / (b + numerator * d);
    c = b + numerator / c;
    fraction *= c * d;
    if (std::abs(c * d - 1) < 1e-15) break;
  }
  return {1 - factor * fraction, factor * fraction};
}

Tails normal_tails(double z) {
  constexpr double kRootHalf = 0.7071067811865476;
  return {std::erfc(-z * kRootHalf) / 2, std::erfc(z * kRootHalf) / 2};
}

}  // namespace

Standard::Standard(Distribution distribution, double shape)
    : distribution_(distribution), shape_(shape) {
  if (distribution == Distribution::gumbel || distribution == Distribution::normal) shape_ = 0;
  if (distribution == Distribution::normal) distribution_ = Distribution::pearson;
  if (distribution_ == Distribution::pearson && valid()) {
    order_ = 4 / (shape_ * shape_);
    log_height_ = -kHalfLogTwoPi - stirling_error(order_);
  }
}

bool Standard::valid() const {
  if (distribution_ == Distribution::pearson) return std::abs(shape_) < 2;
  if (distribution_ == Distribution::gen_logistic) return std::abs(shape_) < 1;
  return shape_ > -1 && shape_ < kMostShape;
}

double Standard::variate(double w) const {
  if (std::abs(shape_) < 1e-100) return w;
  return std::log1p(std::max(shape_ * w, -1.0)) / shape_;
}

double Standard::log_density(double w) const {
  if (distribution_ == Distribution::pearson) {
    const double t = shape_ * w / 2;
    return t > -1 ? log_height_ + w * w * log_remainder(t) - std::log1p(t) : -kInfinity;
  }
  const double g = variate(w);
  if (!std::isfinite(g)) return -kInfinity;
  const double common = -(1 + shape_) * g;
  if (distribution_ == Distribution::pareto) return w < 0 ? -kInfinity : common;
  if (distribution_ != Distribution::gen_logistic) return common - std::exp(-g);
  return common + 2 * (std::min(g, 0.0) - std::log1p(std::exp(-std::abs(g))));
}

Tails Standard::tails(double w) const {
  if (std::isinf(w)) return w > 0 ? Tails{1, 0} : Tails{0, 1};
  if (distribution_ == Distribution::pearson) return pearson_tails(w);
  if (distribution_ == Distribution::pareto) {
    const double g = variate(std::max(w, 0.0));
    return {-std::expm1(-g), std::exp(-g)};
  }
  const double odds = std::exp(-variate(w));
  if (distribution_ == Distribution::gen_logistic) return {1 / (1 + odds), 1 / (1 + 1 / odds)};
  return {std::exp(-odds), -std::expm1(-odds)};
}

Tails Standard::pearson_tails(double w) const {
  if (std::abs(shape_) < kNearlyNormal) {  // Cornish and Fisher's expansion.
    const double x = std::clamp(w, -40.0, 40.0);
    return normal_tails(x - shape_ * (x * x - 1) / 6 + shape_ * shape_ * x * (7 * x * x - 1) / 144);
  }
  const double t = shape_ * w / 2;
  Tails found{0, 1};
  if (t > -1) {
    const double factor = std::sqrt(order_) * std::exp(log_height_ + w * w * log_remainder(t));
    found = gamma_tails(order_, order_ * (1 + t), factor);
  }
  return shape_ > 0 ? found : Tails{found.above, found.below};
}

}  // namespace pickands::margins
