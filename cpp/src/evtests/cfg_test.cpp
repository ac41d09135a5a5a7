// The statistic compares C_n, at the observations, with the copula of the corrected CFG estimate.
//
// A replicate needs the error of log A(t), which is the integral of the copula process G over
// (x^(1-t), x^t) against dx / (x log x). G is a joint sum less two marginal sums times derivatives.
// The joint part is exactly -sum_i Z_i log xi_i(t). In the marginal parts the derivative is
// averaged over each of 256 cells of u, and taken as linear in t between 256 nodes. Up to 256 rows
// that is exact.
#include "estimators/sectors.hpp"
#include "resampling/process.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

constexpr std::size_t kMaxCells = 256;
constexpr std::size_t kMaxNodes = 256;

/// One observation.
struct Point {
  std::uint32_t row;
  double t, log_x, log_y;
  /// The derivative of the fitted copula with respect to log A.
  double slope;
};

/// On this scale du / (u log u) is uniform, and the curves (x^(1-t), x^t) are parallel lines.
double gumbel(double u) { return -std::log(-std::log(u)); }

/// A row adds to the difference quotient of C_n from `low` to `high` in its own column, wherever
/// the curve has passed its `other` coordinate. All are on the Gumbel scale.
struct Reach {
  double low, high, other;
};

/// `scale` times the mean number of rows that add to the quotient, between each two `edges`.
void average_cover(const std::vector<Reach>& reaches, double shift,
                   const std::vector<double>& edges, double scale, double* out, Context& context) {
  const std::size_t cells = edges.size() - 1;
  std::vector<double> entering(cells);
  const auto mark = [&](double at, double sign) {
    const auto after = std::upper_bound(edges.begin() + 1, edges.end() - 1, at);
    const auto cell = static_cast<std::size_t>(after - edges.begin()) - 1;
    out[cell] += sign * (*after - at);
    entering[cell] += sign;
  };
  for_rows(reaches.size(), context, [&](std::size_t i) {
    const double low = std::max(reaches[i].low, reaches[i].other + shift);
    if (low >= reaches[i].high) return;
    mark(low, 1);
    mark(reaches[i].high, -1);
  });
  double covering = 0;
  for (std::size_t c = 0; c < cells; ++c) {
    const double width = edges[c + 1] - edges[c];
    out[c] = width > 0 ? scale * (covering + out[c] / width) : 0;
    covering += entering[c];
  }
}

/// The marginal part of the integral for one column.
class MarginalIntegral {
 public:
  MarginalIntegral(const Sample& sample, const Margin& margin, std::size_t column, Doubles nodes,
                   Context& context)
      : column_(column),
        steps_(sample.size() - 1),
        cells_(std::min(steps_.size(), kMaxCells)),
        derivatives_(nodes.size() * cells_) {
    const std::size_t n = sample.size();
    const auto u = [&](std::size_t i) { return sample.unit(margin.sorted[i]); };
    for_rows(n - 1, context, [&](std::size_t i) { steps_[i] = gumbel(u(i)) - gumbel(u(i + 1)); });
    std::vector<double> edges(cells_ + 1);
    for (std::size_t c = 0; c <= cells_; ++c) edges[c] = gumbel(u(start(c)));

    const double h = 1 / std::sqrt(real(n));
    std::vector<Reach> reaches(n);
    for_rows(n, context, [&](std::size_t i) {
      const double own = sample.unit(sample.column(column)[i]);
      reaches[i] = {gumbel(std::max(own - h, u(0))), gumbel(std::min(own + h, u(n - 1))),
                    gumbel(sample.unit(sample.column(1 - column)[i]))};
    });
    context.run(nodes.size(), 30 * real(n), [&](TaskQueue& queue) {
      for (std::size_t node = 0; queue.next(node);) {
        const double log_odds = std::log(nodes[node] / (1 - nodes[node]));
        average_cover(reaches, column == 0 ? log_odds : -log_odds, edges, 1 / (2 * h * real(n)),
                      &derivatives_[node * cells_], context);
      }
    });
  }

  /// Adds the integral at each node to `out`.
  void add(const Process& process, std::vector<Lanes>& out, Context& context) const {
    for (std::size_t c = 0; c < cells_; ++c) {
      Lanes cell{};
      for_rows(start(c + 1) - start(c), context, [&](std::size_t offset) {
        const std::size_t i = start(c) + offset;
        add_scaled(cell, steps_[i], process.marginal(column_, i + 1));
      });
      for (std::size_t node = 0; node < out.size(); ++node) {
        add_scaled(out[node], derivatives_[node * cells_ + c], cell);
      }
    }
  }

 private:
  std::size_t start(std::size_t cell) const {
    return static_cast<std::size_t>(std::uint64_t{cell} * steps_.size() / cells_);
  }

  std::size_t column_;
  /// The integral of du / (u log u) from each pseudo-observation to the next.
  std::vector<double> steps_;
  std::size_t cells_;
  std::vector<double> derivatives_;
};

/// The observations in the order of their angles. Adds their squared gaps to `statistic`.
std::vector<Point> fit_points(const Sample& sample, const ProcessPoints& base, double& statistic,
                              Context& context) {
  const std::size_t n = sample.size();
  const auto x = exponential_column(sample, 0, context);
  const auto y = exponential_column(sample, 1, context);
  const auto order = sorted_by(n, context, [&](std::size_t i) { return angle(x[i], y[i]); });
  std::vector<double> t(n + 2, 1.0);
  t[0] = 0;
  for_rows(n, context,
           [&](std::size_t i) { t[i + 1] = angle(x[order[i].row()], y[order[i].row()]); });
  const auto raw = raw_estimate(sample, t, {Method::cfg}, context);
  std::vector<Point> points(n);
  for_rows(n, context, [&](std::size_t i) {
    const std::uint32_t row = order[i].row();
    const double s = t[i + 1];
    const double a = raw[i + 1] * std::pow(raw.front(), s - 1) * std::pow(raw.back(), -s);
    const double log_fit = -(x[row] + y[row]) * a;
    const double gap = (base.counts[row] + 0.5) / real(n + 1) - std::exp(log_fit);
    statistic += gap * gap;
    points[i] = {row, s, std::log(x[row]), std::log(y[row]), std::exp(log_fit) * log_fit};
  });
  return points;
}

Lanes replicate(const std::vector<Point>& points, Doubles nodes, const std::vector<Lanes>& marginal,
                const Process& process, const Lanes* at_base, Context& context) {
  // Rows up to the current one take xi from the second column, and the rest from the first. The
  // multipliers add up to zero, so one running sum of them serves both.
  Lanes logs{};
  for_rows(points.size(), context, [&](std::size_t i) {
    add_scaled(logs, points[i].log_x, process.multiplier(points[i].row));
  });
  Lanes passed{};
  Lanes statistic{};
  std::size_t node = 0;
  for_rows(points.size(), context, [&](std::size_t i) {
    const Point& point = points[i];
    add_scaled(logs, point.log_y - point.log_x, process.multiplier(point.row));
    add_scaled(passed, 1, process.multiplier(point.row));
    while (node + 2 < nodes.size() && nodes[node + 1] < point.t) ++node;
    const double width = nodes[node + 1] - nodes[node];
    const double share = width > 0 ? (point.t - nodes[node]) / width : 0;

    Lanes gap = at_base[point.row];
    add_scaled(gap, point.slope, logs);
    add_scaled(gap, point.slope * (point.log_x - point.log_y), passed);  // log((1 - t) / t)
    add_scaled(gap, point.slope * (1 - share), marginal[node]);
    add_scaled(gap, point.slope * share, marginal[node + 1]);
    add_square(statistic, 1 / real(points.size()), gap);
  });
  return statistic;
}

}  // namespace

Bootstrap cfg_test(const Sample& sample, const Replicates& replicates, Context& context) {
  sample.require_pair();
  const std::size_t n = sample.size();
  const auto margins = margins_of(sample, context);
  const ProcessPoints base(margins, powered_rows(sample, 1, context), context);
  Bootstrap result;
  const auto points = fit_points(sample, base, result.statistic, context);

  std::vector<double> nodes(std::min(n, kMaxNodes));
  for (std::uint64_t i = 0; i < nodes.size(); ++i) {
    nodes[i] = points[i * (n - 1) / (nodes.size() - 1)].t;
  }
  const MarginalIntegral first(sample, margins[0], 0, nodes, context);
  const MarginalIntegral second(sample, margins[1], 1, nodes, context);

  result.replicates = run_lane_blocks<kLanes>(replicates, 500 * real(n), context, [&] {
    return [&, process = Process(margins, context),
            at_base = Buffer<Lanes>(n)](Streams<kLanes>& streams) mutable {
      process.draw(streams);
      process.evaluate(base, at_base.data());
      std::vector<Lanes> marginal(nodes.size());
      first.add(process, marginal, context);
      second.add(process, marginal, context);
      return replicate(points, nodes, marginal, process, at_base.data(), context);
    };
  });
  return result;
}

}  // namespace pickands
