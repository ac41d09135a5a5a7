// The estimators at a point w of the simplex, straight from xi_i = min_j -log U_ij / w_j.
#include <array>

#include "estimators/curves.hpp"
#include "estimators/formulas.hpp"
#include "ranks/margin.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

constexpr std::size_t kBlock = 1024;

/// The means of exp(-rate z) and of z exp(-rate z).
std::array<double, 2> mean_decay(Doubles z, double rate, Context& context) {
  std::array<double, kBlock> terms;
  std::array<double, 2> means{};
  for_blocks(z.size(), kBlock, context, [&](std::size_t begin, std::size_t count) {
    context.kernels().decay(&z[begin], count, rate, terms.data());
    means[0] += sum_of(count, [&](std::size_t i) { return terms[i]; });
    means[1] += sum_of(count, [&](std::size_t i) { return z[begin + i] * terms[i]; });
  });
  return {means[0] / real(z.size()), means[1] / real(z.size())};
}

class PointEstimator {
 public:
  PointEstimator(const std::vector<std::vector<double>>& columns, Doubles jumps,
                 const Estimator& estimator, Context& context)
      : columns_(columns),
        jumps_(jumps),
        estimator_(estimator),
        context_(context),
        xi_(columns.front().size()),
        scratch_(jumps.size()) {}

  double operator()(const double* w) {
    std::fill(xi_.begin(), xi_.end(), HUGE_VAL);
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (!counts(w[j])) continue;
      const double scale = 1 / w[j];
      const double* x = columns_[j].data();
      double* xi = xi_.data();
      for_rows(xi_.size(), context_, [=](std::size_t i) { xi[i] = std::min(xi[i], scale * x[i]); });
    }
    switch (estimator_.method) {
      case Method::md:
        return md();
      case Method::cfg:
        return cfg();
      case Method::pickands:
        return 1 / mean();
      case Method::madogram:
        return madogram(w);
      case Method::l2:
        return l2();
    }
    throw std::invalid_argument("unknown method");
  }

 private:
  double mean() const {
    return sum_of(xi_.size(), [&](std::size_t i) { return xi_[i]; }) / real(xi_.size());
  }

  double md() {
    radix_sort(xi_.data(), scratch_.data(), xi_.size(), context_);
    return md_from_sorted(xi_.data(), jumps_.data(), xi_.size(), estimator_.k, context_);
  }

  double cfg() {
    for_blocks(xi_.size(), 1 << 15, context_, [&](std::size_t begin, std::size_t count) {
      context_.kernels().negative_log(&xi_[begin], count);
    });
    return cfg_from_mean_log(-mean());
  }

  double madogram(const double* w) const {
    return madogram_from(
        mean_decay(xi_, 1, context_)[0], {w, columns_.size()},
        [&](std::size_t j, double rate) { return mean_decay(columns_[j], rate, context_)[0]; });
  }

  double l2() const {
    return l2_from(mean(), estimator_.k,
                   [&](double rate) { return mean_decay(xi_, rate, context_); });
  }

  const std::vector<std::vector<double>>& columns_;
  Doubles jumps_;
  Estimator estimator_;
  Context& context_;
  std::vector<double> xi_;
  Buffer<double> scratch_;
};

}  // namespace

std::vector<double> raw_estimate_simplex(const Sample& sample, Doubles points,
                                         const Estimator& estimator, Context& context) {
  const std::size_t d = sample.dimension();
  require_exponent(estimator.k);
  require(points.size() % d == 0, "each point needs one weight per column");
  require_unit(points, "weights must lie in [0, 1]");
  std::vector<double> values(points.size() / d);
  for (std::size_t q = 0; q < values.size(); ++q) {
    const double total = sum_of(d, [&](std::size_t j) { return points[q * d + j]; });
    require(std::abs(total - 1) <= 1e-6, "the weights of a point must add up to 1");
  }
  std::vector<std::vector<double>> columns(d);
  for (std::size_t j = 0; j < d; ++j) columns[j] = exponential_column(sample, j, context);
  std::vector<double> jumps;
  if (estimator.method == Method::md) {
    jumps = jump_weights(sample.size(), Jumps::log, estimator.gamma, context);
  }
  context.run(values.size(), 4 * real(sample.size() * d), [&](TaskQueue& queue) {
    PointEstimator estimate(columns, jumps, estimator, context);
    for (std::size_t q = 0; queue.next(q);) values[q] = estimate(&points[q * d]);
  });
  return values;
}

}  // namespace pickands
