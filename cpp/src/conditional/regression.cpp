// Fits Y = a X + X^b Z. Given b, that is a straight line through (X^(1 - b), Y / X^b), so only b is
// searched for. The line needs six sums, which add up block by block: a resample costs no row.
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "conditional/blocks.hpp"
#include "families/line.hpp"
#include "kernels/kernels.hpp"

namespace pickands {
namespace {

using families::Probe;

constexpr std::size_t kNodes = 32;
constexpr double kLeastB = -5;
/// Identical or constant columns leave no residual.
constexpr double kLeastVariance = 1e-14;

/// The b at a place from 0 to kNodes - 1. The nodes are closest near 1, where the fit bends most.
double power_at(double place, double most) {
  return 2 - (2 - most) * std::pow((2 - kLeastB) / (2 - most), place / real(kNodes - 1));
}

/// Weighted sums of 1, log x, u = x^(1 - b), v = y x^-b, and their products.
struct Sums {
  double n, logs, u, uu, v, uv, vv;
};

struct Line {
  double a, mean, variance;
  /// Minus the mean log-likelihood, but for a constant.
  double loss;
};

Line line_of(const Sums& s, double b, double most_a) {
  const double uu = s.uu - s.u * s.u / s.n;
  const double uv = s.uv - s.u * s.v / s.n;
  const double vv = s.vv - s.v * s.v / s.n;
  const double a = uu > 0 ? std::clamp(uv / uu, -most_a, most_a) : 0;
  const double variance = std::max((vv - a * (2 * uv - a * uu)) / s.n, kLeastVariance);
  return {a, (s.v - a * s.u) / s.n, variance, std::log(variance) / 2 + b * s.logs / s.n};
}

/// The logarithms of x over their geometric mean, which keeps the sums well scaled for any b.
struct Logs {
  std::vector<double> centred;
  double mean = 0;

  Logs(const Exceedances& rows, ConditionalBounds bounds) {
    require(rows.x.size() >= 3 && rows.y.size() % rows.x.size() == 0,
            "a conditional fit needs three or more whole rows");
    require(bounds.a >= 0 && bounds.b > kLeastB && bounds.b < 1, "a bound is out of range");
    require(std::all_of(rows.y.begin(), rows.y.end(), [](double y) { return std::abs(y) < 1e3; }),
            "the values must be on the Laplace scale");
    for (const double x : rows.x) {
      require(x > 1e-3 && x < 1e3, "the conditioning values must be positive");
      centred.push_back(std::log(x));
      mean += centred.back() / real(rows.x.size());
    }
    for (double& each : centred) each -= mean;
  }
};

/// The place of the least loss, between the nodes of the grid.
template <class Loss>
double best_place(const Loss& loss) {
  std::array<Probe, kNodes> grid{};
  for (std::size_t g = 0; g < kNodes; ++g) grid[g] = {real(g), loss(real(g))};
  const auto lower = [](const Probe& p, const Probe& q) { return p.value < q.value; };
  const auto best =
      static_cast<std::size_t>(std::min_element(grid.begin(), grid.end(), lower) - grid.begin());
  const Probe& left = grid[best == 0 ? 0 : best - 1];
  const Probe& right = grid[std::min(best + 1, kNodes - 1)];
  Probe start = grid[best];
  if (best == 0 || best == kNodes - 1) {
    const double inside = start.x + (best == 0 ? 1e-3 : -1e-3);
    start = {inside, loss(inside)};
    if (!(start.value < grid[best].value)) return grid[best].x;
  }
  return families::minimum_between(loss, left, start, right).x;
}

/// For each block, three sums at each node.
class NodeSums {
 public:
  static constexpr std::size_t kWidth = 3 * kNodes;
  using Totals = std::array<double, kWidth>;

  /// terms(row, node) gives the three that a row adds.
  template <class Terms>
  NodeSums(const BlockWeights& resamples, const Terms& terms) : sums_(resamples.count) {
    for (std::size_t i = 0; i < resamples.blocks.size(); ++i) {
      Totals& own = sums_[resamples.blocks[i]];
      for (std::size_t g = 0; g < kNodes; ++g) {
        const std::array<double, 3> added = terms(i, g);
        for (std::size_t k = 0; k < 3; ++k) own[3 * g + k] += added[k];
      }
    }
  }

  Totals weighted(const double* weights) const {
    Totals totals{};
    for (const Totals& own : sums_) {
      const double weight = *weights++;
      for (std::size_t k = 0; k < kWidth; ++k) totals[k] += weight * own[k];
    }
    return totals;
  }

 private:
  std::vector<Totals> sums_;
};

/// Writes a and b at the vertex of the parabola through the best node and its neighbours.
void between_nodes(const std::array<Line, kNodes>& lines, ConditionalBounds bounds, double* out) {
  const auto lower = [](const Line& p, const Line& q) { return p.loss < q.loss; };
  const auto best =
      static_cast<std::size_t>(std::min_element(lines.begin(), lines.end(), lower) - lines.begin());
  const std::size_t middle = std::clamp<std::size_t>(best, 1, kNodes - 2);
  const Line& before = lines[middle - 1];
  const Line& here = lines[middle];
  const Line& after = lines[middle + 1];
  const double bend = before.loss - 2 * here.loss + after.loss;
  const double t = bend > 0 ? std::clamp((before.loss - after.loss) / (2 * bend), -1.0, 1.0)
                            : real(best) - real(middle);
  const double a = here.a + t * (after.a - before.a + t * (before.a - 2 * here.a + after.a)) / 2;
  out[0] = std::clamp(a, -bounds.a, bounds.a);
  out[1] = power_at(real(middle) + t, bounds.b);
}

}  // namespace

std::vector<double> fit_conditional(const Exceedances& rows, ConditionalBounds bounds,
                                    Context& context) {
  const Logs logs(rows, bounds);
  const std::size_t n = rows.x.size();
  const std::size_t d = rows.y.size() / n;
  std::vector<double> found(5 * d);
  context.run(d, 200.0 * real(n), [&](TaskQueue& queue) {
    std::vector<double> scales(n);
    for (std::size_t k = 0; queue.next(k);) {
      const double* y = rows.y.data() + k * n;
      const auto line_at = [&](double b) {
        context.kernels().decay(logs.centred.data(), n, b, scales.data());
        Sums s{real(n), 0, 0, 0, 0, 0, 0};
        for (std::size_t i = 0; i < n; ++i) {
          const double u = rows.x[i] * scales[i];
          const double v = y[i] * scales[i];
          s = {s.n, 0, s.u + u, s.uu + u * u, s.v + v, s.uv + u * v, s.vv + v * v};
        }
        return line_of(s, b, bounds.a);
      };
      const auto loss = [&](double place) { return line_at(power_at(place, bounds.b)).loss; };
      const double b = power_at(best_place(loss), bounds.b);
      const Line line = line_at(b);
      const double unit = std::exp(-b * logs.mean);
      const double variance = line.variance * real(n) / real(n - 1);
      const double height = -(real(n) * std::log(6.283185307179586 * variance) + real(n - 1)) / 2;
      const std::array<double, 5> own{line.a, b, line.mean * unit, std::sqrt(variance) * unit,
                                      height};
      std::copy(own.begin(), own.end(), found.data() + 5 * k);
    }
  });
  return found;
}

std::vector<double> resample_conditional(const Exceedances& rows, ConditionalBounds bounds,
                                         const BlockWeights& resamples, Context& context) {
  const Logs logs(rows, bounds);
  const std::size_t n = rows.x.size();
  const std::size_t d = rows.y.size() / n;
  const std::size_t count = conditional::resamples_of(resamples, n);
  std::array<double, kNodes> powers{};
  std::vector<double> scales(kNodes * n);
  for (std::size_t g = 0; g < kNodes; ++g) {
    powers[g] = power_at(real(g), bounds.b);
    context.kernels().decay(logs.centred.data(), n, powers[g], scales.data() + g * n);
  }
  // The third of these sums is the weight at the first node, and that of the logarithms elsewhere.
  const NodeSums of_x(resamples, [&](std::size_t i, std::size_t g) {
    const double u = rows.x[i] * scales[g * n + i];
    return std::array<double, 3>{u, u * u, g == 0 ? 1 : logs.centred[i]};
  });
  std::vector<NodeSums::Totals> shared(count);
  for_rows(count, context, [&](std::size_t r) {
    shared[r] = of_x.weighted(resamples.weights.data() + r * resamples.count);
  });

  std::vector<double> found(2 * d * count);
  context.run(d, 50.0 * real(count * resamples.count), [&](TaskQueue& queue) {
    for (std::size_t k = 0; queue.next(k);) {
      const NodeSums of_y(resamples, [&](std::size_t i, std::size_t g) {
        const double scale = scales[g * n + i];
        const double v = rows.y[k * n + i] * scale;
        return std::array<double, 3>{v, v * rows.x[i] * scale, v * v};
      });
      for_rows(count, context, [&](std::size_t r) {
        const NodeSums::Totals& x = shared[r];
        const NodeSums::Totals y = of_y.weighted(resamples.weights.data() + r * resamples.count);
        std::array<Line, kNodes> lines{};
        for (std::size_t g = 0; g < kNodes; ++g) {
          const std::size_t at = 3 * g;
          lines[g] = line_of({x[2], x[5], x[at], x[at + 1], y[at], y[at + 1], y[at + 2]}, powers[g],
                             bounds.a);
        }
        between_nodes(lines, bounds, found.data() + 2 * (r * d + k));
      });
    }
  });
  return found;
}

}  // namespace pickands
