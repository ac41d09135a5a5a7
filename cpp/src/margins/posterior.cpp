// Sums the readings' terms, and climbs them with derivatives from central differences.
#include "pickands/posterior.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "margins/standard.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

constexpr double kImpossible = -std::numeric_limits<double>::infinity();
/// The location, the logarithm of the scale, and the shape.
constexpr std::size_t kBasic = 3;
constexpr int kMostClimbs = 200;
/// The squared distance from the mode, in standard errors, at which the search ends.
constexpr double kArrived = 1e-11;
using Values = std::vector<double>;

class Posterior {
 public:
  explicit Posterior(const Evidence& evidence) : e_(evidence), n_(evidence.low.size()) {
    require(n_ > 0 && e_.high.size() == n_ && e_.counts.size() == n_,
            "each reading needs two bounds and a count");
    require(e_.of_location.size() % n_ == 0 && e_.of_scale.size() % n_ == 0,
            "each reading needs every covariate");
    require(e_.prior_deviation > 0, "the prior's standard deviation must be positive");
    for (std::size_t i = 0; i < n_; ++i) {
      require(e_.low[i] <= e_.high[i] && e_.counts[i] >= 0, "bounds or counts are out of order");
    }
    p_ = e_.of_location.size() / n_;
    q_ = e_.of_scale.size() / n_;
  }

  std::size_t readings() const { return n_; }
  std::size_t size() const { return kBasic + p_ + q_; }

  bool fixed(std::size_t j) const {
    const Distribution kind = e_.distribution;
    if (j == 0) return kind == Distribution::pareto;
    return j == 2 && (kind == Distribution::gumbel || kind == Distribution::normal);
  }

  double operator()(const double* at) const {
    const margins::Standard standard(e_.distribution, at[2]);
    if (!standard.valid()) return kImpossible;
    const double score = fixed(2) ? 0 : (at[2] - e_.prior_mean) / e_.prior_deviation;
    const double per_scale = std::exp(-at[1]);
    double total = -score * score / 2;
    for (std::size_t i = 0; i < n_ && total > kImpossible; ++i) {
      if (e_.counts[i] == 0) continue;
      const double growth = dot(at + kBasic + p_, e_.of_scale, i, q_);
      const double shrink = q_ == 0 ? 1 : std::exp(-growth);
      double location = at[0] + dot(at + kBasic, e_.of_location, i, p_);
      if (e_.proportional) location /= shrink;
      const double low = (e_.low[i] - location) * per_scale * shrink;
      const double high = (e_.high[i] - location) * per_scale * shrink;
      total += e_.counts[i] * (e_.low[i] == e_.high[i] ? standard.log_density(low) - at[1] - growth
                                                       : log_mass(standard, low, high));
    }
    if (std::isnan(total)) return kImpossible;
    return total;
  }

 private:
  static double dot(const double* coefficients, Doubles rows, std::size_t i, std::size_t width) {
    double sum = 0;
    for (std::size_t j = 0; j < width; ++j) sum += coefficients[j] * rows[i * width + j];
    return sum;
  }

  static double log_mass(const margins::Standard& standard, double low, double high) {
    const margins::Tails from = standard.tails(low), to = standard.tails(high);
    if (from.below + to.above < 0.5) return std::log1p(-from.below - to.above);
    return std::log(from.above < 0.5 ? from.above - to.above : to.below - from.below);
  }

  const Evidence& e_;
  std::size_t n_, p_ = 0, q_ = 0;
};

/// The gradient and the negative Hessian at `mode`. False if a step of `h` leaves the range.
bool differentiate(const Posterior& posterior, double h, Mode& mode, Values& gradient) {
  const std::size_t k = posterior.size();
  const auto moved = [&](std::size_t i, std::size_t j, double step) {
    Values at = mode.point;
    at[i] += step;
    if (j != i) at[j] += step;
    return posterior(at.data()) - mode.log_posterior;
  };
  Values& information = mode.information;
  information.assign(k * k, 0);
  gradient.assign(k, 0);
  for (std::size_t i = 0; i < k; ++i) {
    information[i * k + i] = 1;
    if (posterior.fixed(i)) continue;
    const double up = moved(i, i, h), down = moved(i, i, -h);
    gradient[i] = (up - down) / (2 * h);
    information[i * k + i] = -(up + down) / (h * h);
    for (std::size_t j = 0; j < i; ++j) {
      if (posterior.fixed(j)) continue;
      const double along = -(moved(i, j, h) + moved(i, j, -h)) / (h * h);
      information[i * k + j] = information[j * k + i] =
          (along - information[i * k + i] - information[j * k + j]) / 2;
    }
  }
  return std::all_of(information.begin(), information.end(),
                     [](double x) { return std::isfinite(x); });
}

/// Solves (matrix + ridge) x = x in place, by Cholesky's factor. False unless that is positive.
bool solve(Values matrix, double ridge, Values& x) {
  const std::size_t k = x.size();
  for (std::size_t i = 0; i < k; ++i) {
    matrix[i * k + i] += ridge * (std::abs(matrix[i * k + i]) + 1e-3);
    for (std::size_t j = 0; j <= i; ++j) {
      double rest = matrix[i * k + j];
      for (std::size_t m = 0; m < j; ++m) rest -= matrix[i * k + m] * matrix[j * k + m];
      if (j == i && !(rest > 0)) return false;
      matrix[i * k + j] = j == i ? std::sqrt(rest) : rest / matrix[j * k + j];
    }
    for (std::size_t m = 0; m < i; ++m) x[i] -= matrix[i * k + m] * x[m];
    x[i] /= matrix[i * k + i];
  }
  for (std::size_t i = k; i-- > 0;) {
    for (std::size_t m = i + 1; m < k; ++m) x[i] -= matrix[m * k + i] * x[m];
    x[i] /= matrix[i * k + i];
  }
  return true;
}

/// Moves `mode` along `step` to a higher point, if there is one.
bool climb(const Posterior& posterior, const Values& step, Mode& mode) {
  double length = std::min(1.0, 0.4 / std::max(std::abs(step[2]), 1e-300));
  for (const double part : step) length = std::min(length, 2 / std::max(std::abs(part), 1e-300));
  for (int halving = 0; halving < 40; ++halving, length /= 2) {
    Values at = mode.point;
    for (std::size_t j = 0; j < at.size(); ++j) at[j] += length * step[j];
    if (const double value = posterior(at.data()); value > mode.log_posterior) {
      mode.point = at;
      mode.log_posterior = value;
      return true;
    }
  }
  return false;
}

}  // namespace

std::vector<double> log_posterior(const Evidence& evidence, Doubles points, Context& context) {
  const Posterior posterior(evidence);
  const std::size_t k = posterior.size();
  require(points.size() % k == 0, "each point needs every parameter");
  Values found(points.size() / k);
  context.run(found.size(), 40 * real(posterior.readings()), [&](TaskQueue& queue) {
    for (std::size_t i = 0; queue.next(i);) found[i] = posterior(points.data() + i * k);
  });
  return found;
}

Mode find_mode(const Evidence& evidence, Doubles start, Context& context) {
  const Posterior posterior(evidence);
  const std::size_t k = posterior.size();
  require(start.size() == k, "the start needs every parameter");
  Mode mode{Values(start.begin(), start.end()), Values(k * k), posterior(start.data()), false};
  Values gradient, step;
  for (int count = 0; count < kMostClimbs && mode.log_posterior > kImpossible; ++count) {
    context.check();
    double h = 1e-4, ridge = 0;
    while (!differentiate(posterior, h, mode, gradient)) {
      h /= 10;
      if (h < 1e-8) return mode;
    }
    // Newton's step, turned towards the gradient as far as it takes to lead uphill.
    for (step = gradient; !solve(mode.information, ridge, step); step = gradient) {
      ridge = std::max(4 * ridge, 1e-6);
      if (ridge > 1e12) return mode;
    }
    const double rise = std::inner_product(step.begin(), step.end(), gradient.begin(), 0.0);
    if (rise < kArrived || !climb(posterior, step, mode)) {
      mode.regular = ridge == 0 && rise < 1e-4;
      break;
    }
  }
  return mode;
}

}  // namespace pickands
