// Merges two sorted runs into the xi(t) at each t, and sums over them.
#include "estimators/curves.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "estimators/sectors.hpp"
#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"

namespace pickands {
namespace {

/// Rows taken from a column at a time; what is made of them stays in the first-level cache.
constexpr std::size_t kPiece = 512;
/// Values of t taken at a time, so that a sector fits a byte.
constexpr std::size_t kBatch = 255;

/// One column in the ascending order of -log U, with each row's sector.
struct Run {
  explicit Run(std::size_t n) : values(n), sector(n) {}
  Buffer<double> values;
  Buffer<std::uint8_t> sector;
};

/// A place in a run, for one value of t.
class Cursor {
 public:
  Cursor(const Run& run, std::size_t n, double weight)
      : run_(run),
        end_(weight > std::numeric_limits<double>::min() ? n : 0),
        scale_(end_ == 0 ? 0 : 1 / weight) {}

  bool done() const { return at_ == end_; }
  /// The xi up to which a whole piece reaches.
  double reach() const {
    return done() ? HUGE_VAL : scale_ * run_.values[std::min(at_ + kPiece, end_) - 1];
  }
  /// Moves on by a piece, or as far as `limit`, and keeps the rows whose xi this column decides.
  std::size_t take(double limit, std::size_t cut, bool above, const Kernels& kernels) {
    const double* from = run_.values.data() + at_;
    std::size_t count = std::min(kPiece, end_ - at_);
    if (reach() > limit) {
      const auto inside = [&](double value) { return scale_ * value < limit; };
      count = static_cast<std::size_t>(std::partition_point(from, from + count, inside) - from);
    }
    const std::uint8_t* sector = run_.sector.data() + at_;
    at_ += count;
    return kernels.select(from, sector, count, static_cast<std::uint8_t>(cut), above, scale_,
                          kept());
  }
  const double* next() const { return run_.values.data() + at_; }
  double* kept() { return kept_.data() + kSlack; }

 private:
  const Run& run_;
  std::size_t at_ = 0;
  std::size_t end_;
  double scale_;
  std::array<double, kPiece + 2 * kSlack> kept_;
};

double sum_along(const std::array<Run, 2>& runs, double t, std::size_t cut, Doubles weights,
                 const RunSum& run_sum, Context& context) {
  const Kernels& kernels = context.kernels();
  Cursor first(runs[0], weights.size(), 1 - t);
  Cursor second(runs[1], weights.size(), t);
  std::array<double, 2 * kPiece> z;
  double sum = 0;
  for (std::size_t merged = 0, pieces = 1; merged < weights.size(); ++pieces) {
    if (pieces % 256 == 0) context.check();
    require(!first.done() || !second.done(), "these are not ranks");
    const double limit = std::min(first.reach(), second.reach());
    const std::size_t a = first.take(limit, cut, true, kernels);
    const std::size_t b = second.take(limit, cut, false, kernels);
    const std::array<const double*, 3> upcoming{first.next(), second.next(),
                                                weights.data() + merged};
    kernels.merge(first.kept(), a, second.kept(), b, z.data(), upcoming.data());
    if (a + b > 0) sum += run_sum(z.data(), weights.data() + merged, a + b);
    merged += a + b;
  }
  return sum;
}

}  // namespace

std::vector<double> jump_weights(std::size_t n, Jumps jumps, double gamma, Context& context) {
  require(gamma > 0 && gamma <= 100, "gamma must lie in (0, 100]");
  std::vector<double> weights(n, 1 / real(n));
  if (jumps == Jumps::equal) return weights;
  // n C_n is kept above n^(1 - gamma), whose logarithm this is.
  const double log_floor = (1 - gamma) * std::log(real(n));
  const double floor = std::exp(log_floor);
  for_rows(n, context, [&](std::size_t j) {
    const double left = real(n - j - 1);
    if (left > std::max(floor, 1000.0)) {  // log(1 + x) by its series, exact to rounding
      const double x = 1 / left;
      weights[j] = x * (1 - x * (1.0 / 2 - x * (1.0 / 3 - x * (1.0 / 4 - x * (1.0 / 5)))));
    } else {
      weights[j] =
          left > floor ? std::log1p(1 / left) : std::max(std::log(left + 1) - log_floor, 0.0);
    }
    if (jumps == Jumps::squared_log) weights[j] *= weights[j] + 2 * std::log(real(n) / (left + 1));
  });
  return weights;
}

std::vector<double> sum_along_curves(const Sample& sample, Doubles t, Doubles weights,
                                     const RunSum& run_sum, Context& context) {
  const std::size_t n = sample.size();
  const Margin second(sample, 1, context);
  const std::array<Run, 2> runs{Run(n), Run(n)};
  context.run(2, 5 * real(n), [&](TaskQueue& queue) {
    for (std::size_t j = 0; queue.next(j);) {
      double* values = runs[j].values.data();
      exponential_scale(sample, j == 0 ? sample.column(0) : second.sorted.data(), n, values,
                        context);
      std::reverse(values, values + n);
    }
  });

  std::vector<double> sums(t.size());
  for_blocks(t.size(), kBatch, context, [&](std::size_t begin, std::size_t count) {
    const Sectors sectors({t.data() + begin, count}, n);
    constexpr std::size_t kRows = 1 << 15;
    context.run(blocks_of(n, kRows), 10.0 * kRows, [&](TaskQueue& queue) {
      for (std::size_t task = 0; queue.next(task);) {
        for (std::size_t row = task * kRows; row < std::min(n, (task + 1) * kRows); ++row) {
          const std::size_t i = n - 1 - row;
          const std::size_t j = n - 1 - second.position[row];
          runs[0].sector[i] = runs[1].sector[j] =
              static_cast<std::uint8_t>(sectors(angle(runs[0].values[i], runs[1].values[j])));
        }
      }
    });
    context.run(count, 4 * real(n), [&](TaskQueue& queue) {
      for (std::size_t j = 0; queue.next(j);) {
        sums[begin + j] = sum_along(runs, t[begin + j], j, weights, run_sum, context);
      }
    });
  });
  return sums;
}

}  // namespace pickands
