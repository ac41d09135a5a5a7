// Each column is cut into narrow cells. On a cell a smooth f equals its Chebyshev interpolant, so
// the sum of f over any of the cell's rows follows from their sums of Chebyshev polynomials. Those
// are taken once for each sector, and running sums over the sectors then give them at every t.
#include "estimators/condensed.hpp"

#include <cmath>

#include "estimators/columns.hpp"

namespace pickands {
namespace {

/// A cell ends at this multiple of its least value, which puts 0 at least 49 half-widths from its
/// middle. Each node then divides the error by 98, and eight leave about 1e-16.
constexpr double kRatio = 1 + 1.0 / 24;
constexpr std::size_t kOrder = 8;

/// The sums of T_0 to T_7 over some rows of a cell, whose range is mapped to [-1, 1].
using Moments = std::array<double, kOrder>;

void add(Moments& to, const Moments& from) {
  for (std::size_t k = 0; k < kOrder; ++k) to[k] += from[k];
}

Moments chebyshev(double u) {
  const double t2 = 2 * u * u - 1;
  const double t3 = 2 * u * t2 - u;
  const double t4 = 2 * t2 * t2 - 1;
  return {1, u, t2, t3, t4, 2 * t2 * t3 - u, 2 * t3 * t3 - 1, 2 * t3 * t4 - u};
}

/// The ascending roots of T_8, and the weight that each gets from each moment.
struct Rule {
  explicit Rule(std::size_t n) {
    for (std::size_t i = 0; i < kOrder; ++i) {
      roots[i] = -std::cos(std::acos(-1.0) * (real(i) + 0.5) / kOrder);
      const Moments values = chebyshev(roots[i]);
      for (std::size_t k = 0; k < kOrder; ++k) {
        shares[k][i] = (k == 0 ? 1 : 2) * values[k] / (kOrder * real(n));
      }
    }
  }
  std::array<double, kOrder> roots;
  std::array<std::array<double, kOrder>, kOrder> shares;
};

struct Cell {
  std::size_t column, begin, end;
  double middle, radius;
};

std::vector<Cell> cells_of(const SortedColumns& columns) {
  std::vector<Cell> cells;
  for (std::size_t j = 0; j < 2; ++j) {
    const double* x = columns.values(j);
    for (std::size_t begin = 0; begin < columns.size(); begin = cells.back().end) {
      const double* last = std::upper_bound(x + begin, x + columns.size(), kRatio * x[begin]) - 1;
      const double radius = (*last - x[begin]) / 2;
      cells.push_back(
          {j, begin, static_cast<std::size_t>(last - x) + 1, x[begin] + radius, radius});
    }
  }
  return cells;
}

/// Fills sums[i], for i < points, with the moments of the cell's rows whose xi its column decides
/// at the i-th t, and sums[points] with those of all its rows.
void sum_cell(const SortedColumns& columns, const Cell& cell, std::size_t points, Moments* sums,
              Context& context) {
  const double* x = columns.values(cell.column) + cell.begin;
  const std::uint8_t* sector = columns.sectors(cell.column) + cell.begin;
  const double middle = cell.middle;
  const double scale = cell.radius > 0 ? 1 / cell.radius : 0;
  std::fill_n(sums, points + 1, Moments{});
  for_rows(cell.end - cell.begin, context,
           [=](std::size_t i) { add(sums[sector[i]], chebyshev((x[i] - middle) * scale)); });
  if (cell.column == 0) {
    for (std::size_t s = points; s > 0; --s) add(sums[s - 1], sums[s]);
    std::rotate(sums, sums + 1, sums + points + 1);
  } else {
    for (std::size_t s = 0; s < points; ++s) add(sums[s + 1], sums[s]);
  }
}

/// The nodes of each column, divided by its `divisor`, given each cell's moments `stride` apart.
void place_nodes(const std::vector<Cell>& cells, const Moments* moments, std::size_t stride,
                 const Rule& rule, std::array<double, 2> divisor, std::array<Nodes, 2>& out) {
  for (Nodes& nodes : out) {
    nodes.z.clear();
    nodes.weight.clear();
  }
  for (std::size_t c = 0; c < cells.size(); ++c) {
    const Cell& cell = cells[c];
    const Moments& sums = moments[c * stride];
    if (sums[0] == 0) continue;
    std::array<double, kOrder> z;
    std::array<double, kOrder> weight{};
    for (std::size_t i = 0; i < kOrder; ++i) {
      z[i] = (cell.middle + cell.radius * rule.roots[i]) / divisor[cell.column];
      for (std::size_t k = 0; k < kOrder; ++k) weight[i] += sums[k] * rule.shares[k][i];
    }
    Nodes& nodes = out[cell.column];
    nodes.z.insert(nodes.z.end(), z.begin(), z.end());
    nodes.weight.insert(nodes.weight.end(), weight.begin(), weight.end());
  }
}

}  // namespace

std::vector<double> from_condensed(const Sample& sample, Doubles t,
                                   const std::function<double(double, const Condensed&)>& compute,
                                   Context& context) {
  SortedColumns columns(sample, context);
  const Rule rule(sample.size());
  const std::vector<Cell> cells = cells_of(columns);
  const std::size_t stride = std::min(t.size(), SortedColumns::kBatch) + 1;
  const Buffer<Moments> moments(cells.size() * stride);
  std::vector<double> results(t.size());
  for_blocks(t.size(), SortedColumns::kBatch, context, [&](std::size_t begin, std::size_t count) {
    columns.cut({t.data() + begin, count}, context);
    const double rows_per_cell = 2 * real(sample.size()) / real(cells.size());
    context.run(cells.size(), 3 * (rows_per_cell + real(count)), [&](TaskQueue& queue) {
      for (std::size_t c = 0; queue.next(c);) {
        sum_cell(columns, cells[c], count, &moments[c * stride], context);
      }
    });
    context.run(count, 50 * real(cells.size()), [&](TaskQueue& queue) {
      Condensed condensed;
      place_nodes(cells, &moments[count], stride, rule, {1, 1}, condensed.columns);
      for (std::size_t i = 0; queue.next(i);) {
        const double at = t[begin + i];
        place_nodes(cells, &moments[i], stride, rule, {1 - at, at}, condensed.xi);
        results[begin + i] = compute(at, condensed);
      }
    });
  });
  return results;
}

}  // namespace pickands
