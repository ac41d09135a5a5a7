// The estimates for many pairs of columns of one ranked table.
#include "pickands/pairs.hpp"

#include <array>
#include <cmath>
#include <limits>

#include "support/support.hpp"

namespace pickands {
namespace {
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
}

RankTable::RankTable(Span<const Rank> ranks, std::size_t columns)
    : ranks_(ranks.data()), rows_(columns == 0 ? 0 : ranks.size() / columns), columns_(columns) {
  require(rows_ * columns == ranks.size() && rows_ <= kMaxRows, "a table needs full columns");
}

std::vector<Rank> RankTable::pair(std::size_t first, std::size_t second, Context& context) const {
  require(first < columns_ && second < columns_, "no such column");
  const std::array<const Rank*, 2> columns{ranks_ + first * rows_, ranks_ + second * rows_};
  std::vector<std::uint32_t> complete;
  complete.reserve(rows_);
  for_rows(rows_, context, [&](std::size_t i) {
    require(columns[0][i] <= 2 * rows_ && columns[1][i] <= 2 * rows_, "these are not ranks");
    if (columns[0][i] != 0 && columns[1][i] != 0) complete.push_back(static_cast<std::uint32_t>(i));
  });
  const std::size_t n = complete.size();
  std::vector<Rank> ranks(2 * n);
  std::vector<std::uint32_t> ends(rows_ + 2);
  for (std::size_t j = 0; j < 2; ++j) {
    const auto run = [&](std::size_t i) { return columns[j][complete[i]] / 2; };
    std::fill(ends.begin(), ends.end(), 0);
    for_rows(n, context, [&](std::size_t i) { ++ends[run(i) + 1]; });
    for (std::size_t r = 1; r < ends.size(); ++r) ends[r] += ends[r - 1];
    for_rows(n, context,
             [&](std::size_t i) { ranks[j * n + i] = ends[run(i)] + 1 + ends[run(i) + 1]; });
  }
  return sort_rows(ranks, 2, context).ranks;
}

std::vector<Rank> rank_table(Doubles values, std::size_t rows, Context& context) {
  if (values.empty()) return {};
  require(rows > 0 && values.size() % rows == 0, "a table needs full columns");
  std::vector<Rank> table(values.size());
  context.run(values.size() / rows, 30 * real(rows), [&](TaskQueue& queue) {
    std::vector<double> present;
    for (std::size_t j = 0; queue.next(j);) {
      const double* column = &values[j * rows];
      present.clear();
      for_rows(rows, context, [&](std::size_t i) {
        if (!std::isnan(column[i])) present.push_back(column[i]);
      });
      if (present.empty()) continue;
      const auto ranks = rank_columns({present.data()}, present.size(), Ties::average, context);
      std::size_t next = 0;
      for_rows(rows, context, [&](std::size_t i) {
        if (!std::isnan(column[i])) table[j * rows + i] = ranks[next++];
      });
    }
  });
  return table;
}

double rank_correlation(const Sample& sample) {
  sample.require_pair();
  const std::size_t n = sample.size();
  const Rank* u = sample.column(0);
  const Rank* v = sample.column(1);
  std::uint64_t sum_u = 0;
  std::uint64_t sum_v = 0;
  for (std::size_t i = 0; i < n; ++i) {
    sum_u += u[i];
    sum_v += v[i];
  }
  const double mean_u = static_cast<double>(sum_u) / real(n);
  const double mean_v = static_cast<double>(sum_v) / real(n);
  double uu = 0;
  double vv = 0;
  double uv = 0;
  for (std::size_t i = 0; i < n; ++i) {
    uu += (u[i] - mean_u) * (u[i] - mean_u);
    vv += (v[i] - mean_v) * (v[i] - mean_v);
    uv += (u[i] - mean_u) * (v[i] - mean_v);
  }
  if (uu == 0 || vv == 0) return kNaN;
  if (std::equal(u, u + n, v)) return 1;
  return std::clamp(uv / std::sqrt(uu * vv), -1.0, std::nextafter(1.0, 0.0));
}

PairEstimates estimate_pairs(const RankTable& table, Span<const std::uint32_t> pairs, Doubles t,
                             const Estimator& estimator, Context& context) {
  require(pairs.size() % 2 == 0, "a pair needs two column numbers");
  const std::size_t count = pairs.size() / 2;
  PairEstimates result{std::vector<std::uint32_t>(count), std::vector<double>(count, kNaN),
                       std::vector<double>(count * t.size(), kNaN)};
  context.expect(count);
  context.run(count, 4 * real(table.rows() * t.size()), [&](TaskQueue& queue) {
    for (std::size_t p = 0; queue.next(p); context.advance()) {
      const std::vector<Rank> ranks = table.pair(pairs[2 * p], pairs[2 * p + 1], context);
      result.rows[p] = static_cast<std::uint32_t>(ranks.size() / 2);
      if (result.rows[p] < 2) continue;
      const Sample sample(ranks, 2);
      result.correlation[p] = rank_correlation(sample);
      if (std::isnan(result.correlation[p])) continue;
      const auto values = raw_estimate(sample, t, estimator, context);
      std::copy(values.begin(), values.end(), result.values.data() + p * t.size());
    }
  });
  return result;
}

}  // namespace pickands
