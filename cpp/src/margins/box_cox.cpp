// The inverse Box-Cox transform of many values, and the shape that gives it an L-skewness.
#include "pickands/box_cox.hpp"

#include <cmath>
#include <utility>

#include "kernels/kernels.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

/// A shape nearer to 0 than this is moved to it, which spares the formula its limit.
constexpr double kTiny = 1e-12;
constexpr double kTolerance = 1e-6;

void transform(const double* z, double shape, std::size_t n, double* out, const Context& context) {
  context.kernels().inverse_box_cox(z, std::abs(shape) < kTiny ? kTiny : shape, n, out);
}

/// A shape, with its transform's mean and L-scale, and the excess of its L-skewness.
struct Trial {
  double shape, mean, spread, excess;
};

/// How far from `a` towards `b` to look next, where `c` is the trial that `a` replaced: by inverse
/// quadratic interpolation where that is monotone, and otherwise halfway.
double next_share(const Trial& a, const Trial& b, const Trial& c) {
  const double along = (a.shape - b.shape) / (c.shape - b.shape);
  const double rise = (a.excess - b.excess) / (c.excess - b.excess);
  if (!(1 - std::sqrt(1 - along) < rise && rise < std::sqrt(along))) return 0.5;
  const double beyond = (c.shape - a.shape) / (b.shape - a.shape);
  return a.excess / (a.excess - b.excess) * c.excess / (c.excess - b.excess) -
         beyond * a.excess / (c.excess - a.excess) * b.excess / (b.excess - c.excess);
}

/// Chandrupatla's method, as for the other distributions, for which SciPy runs it.
Trial match_row(const SkewMatch& match, std::size_t row, double* values, Context& context) {
  const std::size_t n = match.weights.size() / 3;
  const auto moment = [&](std::size_t k) {
    const double* weights = &match.weights[k * n];
    return sum_of(n, [=](std::size_t i) { return weights[i] * values[i]; });
  };
  const auto attempt = [&](double shape) {
    if (n > 1 << 16) context.check();
    transform(&match.variates[row * n], shape, n, values, context);
    const double spread = moment(1);
    return Trial{shape, moment(0), spread, moment(2) / spread - match.skews[row]};
  };
  Trial a = attempt(match.least);
  if (a.excess >= 0) return a;
  Trial b = attempt(match.greatest);
  if (!(a.excess < 0 && b.excess > 0)) return b;
  for (double share = 0.5;;) {
    const Trial next = attempt(a.shape + share * (b.shape - a.shape));
    const Trial dropped = (next.excess > 0) == (a.excess > 0) ? a : std::exchange(b, a);
    a = next;
    const Trial& best = std::abs(a.excess) < std::abs(b.excess) ? a : b;
    const double width = std::abs(b.shape - a.shape);
    if (best.excess == 0 || !(width >= kTolerance)) return best;
    const double least = 0.5 * kTolerance / width;
    share = std::clamp(next_share(a, b, dropped), least, 1 - least);
  }
}

}  // namespace

std::vector<double> inverse_box_cox(Doubles z, Doubles shapes, Context& context) {
  std::vector<double> values(shapes.size() * z.size());
  context.run(shapes.size(), 2 * real(z.size()), [&](TaskQueue& queue) {
    for (std::size_t row = 0; queue.next(row);) {
      transform(z.data(), shapes[row], z.size(), values.data() + row * z.size(), context);
    }
  });
  return values;
}

std::vector<double> match_skews(const SkewMatch& match, Context& context) {
  const std::size_t n = match.weights.size() / 3;
  const std::size_t rows = match.skews.size();
  require(n >= 3 && match.weights.size() == 3 * n && match.variates.size() == rows * n,
          "each row needs a weight for each of three or more variates");
  require(-100 <= match.least && match.least <= match.greatest && match.greatest <= 100,
          "the limits of the shape are out of range");
  std::vector<double> found(3 * rows);
  context.expect(rows);
  context.run(rows, 30 * real(n), [&](TaskQueue& queue) {
    const Buffer<double> values(n);
    for (std::size_t row = 0; queue.next(row); context.advance()) {
      const Trial best = match_row(match, row, values.data(), context);
      found[3 * row] = best.shape;
      found[3 * row + 1] = best.mean;
      found[3 * row + 2] = best.spread;
    }
  });
  return found;
}

}  // namespace pickands
