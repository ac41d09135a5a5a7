// Merges two sorted runs into the xi(t) at each t, and sums over them.
#include "estimators/curves.hpp"

#include <array>
#include <cmath>

#include "estimators/columns.hpp"
#include "estimators/formulas.hpp"
#include "kernels/kernels.hpp"

namespace pickands {
namespace {

/// Rows taken from a column at a time; what is made of them stays in the first-level cache.
constexpr std::size_t kPiece = 1024;
/// Neighbouring t read nearly the same parts of the columns and weights at the same stage of their
/// merges. So up to kGroup of them take turns, kTurn rows at a time, and share what is in the
/// cache.
constexpr std::size_t kGroup = 16;
constexpr std::size_t kTurn = 4096;

/// A place in a column, for one value of t.
class Cursor {
 public:
  Cursor(const SortedColumns& columns, std::size_t column, double weight)
      : next_(columns.values(column)),
        sector_(columns.sectors(column)),
        left_(counts(weight) ? columns.size() : 0),
        scale_(left_ == 0 ? 0 : 1 / weight),
        above_(column == 0) {}

  bool done() const { return left_ == 0; }
  /// The xi up to which a whole piece reaches.
  double reach() const { return done() ? HUGE_VAL : scale_ * next_[std::min(kPiece, left_) - 1]; }
  /// Moves on by a piece, or as far as `limit`, and keeps the rows whose xi this column decides.
  std::size_t take(double limit, std::uint8_t cut, const Kernels& kernels, double* out) {
    const std::size_t count = reach() > limit ? count_below(limit) : std::min(kPiece, left_);
    const std::size_t kept = kernels.select(next_, sector_, count, cut, above_, scale_, out);
    next_ += count;
    sector_ += count;
    left_ -= count;
    return kept;
  }
  const double* next() const { return next_; }

 private:
  /// For a limit short of the reach. A bisection without branches, which could not be predicted.
  std::size_t count_below(double limit) const {
    std::size_t count = 0;
    for (std::size_t span = std::min(kPiece, left_); span > 1; span -= span / 2) {
      count += scale_ * next_[count + span / 2 - 1] < limit ? span / 2 : 0;
    }
    return count;
  }

  const double* next_;
  const std::uint8_t* sector_;
  std::size_t left_;
  double scale_;
  bool above_;
};

/// The merge at one value of t, the `cut`-th of those that the columns were cut at.
class Curve {
 public:
  Curve(const SortedColumns& columns, double t, std::size_t cut)
      : first_(columns, 0, 1 - t), second_(columns, 1, t), cut_(static_cast<std::uint8_t>(cut)) {}

  /// Goes on until the sum covers at least the `rows` smallest xi.
  void advance(std::size_t rows, Doubles weights, const RunSum& run_sum, const Kernels& kernels) {
    std::array<std::array<double, kPiece + 2 * kSlack>, 2> kept;
    std::array<double, 2 * kPiece> z;
    double* a = kept[0].data() + kSlack;
    double* b = kept[1].data() + kSlack;
    while (merged_ < rows) {
      require(!first_.done() || !second_.done(), "these are not ranks");
      const double limit = std::min(first_.reach(), second_.reach());
      const std::size_t a_size = first_.take(limit, cut_, kernels, a);
      const std::size_t b_size = second_.take(limit, cut_, kernels, b);
      if (a_size + b_size == 0) continue;
      const double* weight = weights.data() + merged_;
      const std::array<const double*, 3> upcoming{first_.next(), second_.next(), weight};
      kernels.merge(a, a_size, b, b_size, z.data(), upcoming.data());
      sum_ += run_sum(z.data(), weight, a_size + b_size);
      merged_ += a_size + b_size;
    }
  }
  double sum() const { return sum_; }

 private:
  Cursor first_, second_;
  std::uint8_t cut_;
  std::size_t merged_ = 0;
  double sum_ = 0;
};

}  // namespace

std::vector<double> jump_weights(std::size_t n, Jumps jumps, double gamma, Context& context) {
  require(gamma > 0 && gamma <= 100, "gamma must lie in (0, 100]");
  std::vector<double> weights(n, 1 / real(n));
  if (jumps == Jumps::equal) return weights;
  // n C_n is kept above n^(1 - gamma), whose logarithm this is.
  const double log_floor = (1 - gamma) * std::log(real(n));
  const double floor = std::exp(log_floor);
  // While more rows than this are left, a series gives log(1 + 1 / left) to rounding.
  const auto few = std::min(n, static_cast<std::size_t>(std::max(floor, 1000.0)) + 1);
  for_blocks(n - few, 1 << 15, context, [&](std::size_t begin, std::size_t count) {
    double* weight = weights.data() + begin;
    const double most = real(n - begin - 1);
    for (int j = 0; j < static_cast<int>(count); ++j) {
      const double x = 1 / (most - j);
      weight[j] = x * (1 - x * (1.0 / 2 - x * (1.0 / 3 - x * (1.0 / 4 - x * (1.0 / 5)))));
    }
  });
  for_rows(few, context, [&](std::size_t count) {
    const double left = real(count);
    weights[n - 1 - count] =
        left > floor ? std::log1p(1 / left) : std::max(std::log(left + 1) - log_floor, 0.0);
  });
  if (jumps == Jumps::squared_log) {
    for_rows(n, context, [&](std::size_t j) {
      weights[j] *= weights[j] + 2 * std::log(real(n) / real(n - j));
    });
  }
  return weights;
}

std::vector<double> sum_along_curves(const Sample& sample, Doubles t, Doubles weights,
                                     const RunSum& run_sum, Context& context) {
  const std::size_t n = sample.size();
  SortedColumns columns(sample, context);
  std::vector<double> sums(t.size());
  for_blocks(t.size(), SortedColumns::kBatch, context, [&](std::size_t begin, std::size_t count) {
    columns.cut({t.data() + begin, count}, context);
    // The same number of groups for each thread. No sum depends on the group that it is in.
    const std::size_t workers = std::min(context.workers(), count);
    const std::size_t groups = std::min(count, workers * blocks_of(count, workers * kGroup));
    context.run(groups, 2 * real(n) * real(count) / real(groups), [&](TaskQueue& queue) {
      std::vector<Curve> curves;
      curves.reserve(kGroup);
      for (std::size_t group = 0; queue.next(group); curves.clear()) {
        const std::size_t first = group * count / groups;
        for (std::size_t j = first; j < (group + 1) * count / groups; ++j) {
          curves.emplace_back(columns, t[begin + j], j);
        }
        for_blocks(n, kTurn, context, [&](std::size_t done, std::size_t rows) {
          for (Curve& curve : curves)
            curve.advance(done + rows, weights, run_sum, context.kernels());
        });
        for (std::size_t j = 0; j < curves.size(); ++j) sums[begin + first + j] = curves[j].sum();
      }
    });
  });
  return sums;
}

}  // namespace pickands
