// Checks ranks and counts.
#include <algorithm>

#include "check.hpp"
#include "pickands/counting.hpp"
#include "pickands/pairs.hpp"

namespace pickands::tests {
namespace {

TEST(ranks_count_smaller_and_equal_values) {
  for (const double levels : {5.0, 1e15}) {
    const std::size_t n = 20'000;
    const Data data(n, 3, levels, context);
    auto sorted = data.values[2];
    std::sort(sorted.begin(), sorted.end());
    const auto average = rank_columns(data.views, n, Ties::average, context);
    const auto max = rank_columns(data.views, n, Ties::max, context);
    const auto min = rank_columns(data.views, n, Ties::min, context);
    for (std::size_t i = 0; i < n; ++i) {
      const auto run = std::equal_range(sorted.begin(), sorted.end(), data.values[2][i]);
      const auto low = static_cast<Rank>(run.first - sorted.begin() + 1);
      const auto high = static_cast<Rank>(run.second - sorted.begin());
      CHECK(min[2 * n + i] == 2 * low && max[2 * n + i] == 2 * high);
      CHECK(average[2 * n + i] == low + high);
    }
    CHECK(sort_rows(average, 3, context).ranks == data.ranks);
  }
}

TEST(large_samples_are_ranked_however_their_values_crowd) {
  const std::size_t n = 70'000;
  const std::vector<double> spread = Data(n, 2, 1e15, context).values[0];
  std::vector<std::vector<double>> columns(5, spread);
  for (std::size_t i = 0; i < n; ++i) {
    columns[1][i] = std::round(spread[i] / 1e14);
    columns[2][i] = 1 + spread[i] * 1e-26;
    columns[3][i] = std::sinh(spread[i] * 1e-12);
    columns[4][i] = 7;
  }
  columns[2][5] = HUGE_VAL;
  columns[2][6] = -HUGE_VAL;
  for (const auto& column : columns) {
    auto sorted = column;
    std::sort(sorted.begin(), sorted.end());
    const auto ranks = rank_columns({column.data()}, n, Ties::max, context);
    for (std::size_t i = 0; i < n; ++i) {
      const auto count = std::upper_bound(sorted.begin(), sorted.end(), column[i]) - sorted.begin();
      CHECK(ranks[i] == 2 * static_cast<Rank>(count));
    }
    // Equal rows keep their order.
    std::vector<Rank> twice = ranks;
    twice.insert(twice.end(), ranks.begin(), ranks.end());
    const auto order = sort_rows(twice, 2, context).order;
    CHECK(std::is_sorted(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
      return std::pair(ranks[a], a) < std::pair(ranks[b], b);
    }));
  }
}

TEST(counts_match_a_double_loop) {
  for (const std::size_t n : {2U, 63U, 64U, 1023U, 1024U, 17'000U}) {
    for (const std::size_t d : {2U, 3U}) {
      const Data data(n, d, 100, context);
      const Sample sample = data.sample();
      std::vector<double> points(d, 1.0);
      for (std::size_t i = 0; i < 30 * d; ++i)
        points.push_back(static_cast<double>(i * 7 % 23) / 22);
      const auto counts = count_below(sample, points, context);
      for (std::size_t q = 0; q < counts.size(); ++q) {
        std::size_t expected = 0;
        for (std::size_t i = 0; i < n; ++i) {
          std::size_t j = 0;
          while (j < d && sample.unit(sample.column(j)[i]) <= points[q * d + j]) ++j;
          expected += j == d ? 1 : 0;
        }
        CHECK(counts[q] == expected);
      }
    }
  }
}

TEST(pairs_are_ranked_again_without_their_missing_rows) {
  const std::vector<Rank> table{2, 0, 5, 5, 8, /**/ 8, 2, 0, 6, 4};
  CHECK((RankTable(table, 2).pair(0, 1, context) == std::vector<Rank>{2, 4, 6, 6, 4, 2}));
  const std::vector<std::uint32_t> pairs{0, 1, 1, 1};
  const auto found = estimate_pairs({table, 2}, pairs, std::vector<double>{0.5}, {}, context);
  CHECK(found.rows[0] == 3 && found.correlation[0] == -1 && found.correlation[1] == 1);
}

TEST(bad_ranks_are_refused) {
  using Ranks = std::vector<Rank>;
  for (const Ranks& ranks :
       {Ranks{}, Ranks{2, 4, 2}, Ranks{4, 2, 2, 4}, Ranks{2, 4, 0, 4}, Ranks{2, 4, 2, 5}}) {
    CHECK(throws<std::invalid_argument>([&] { return Sample(ranks, 2); }));
  }
  const std::vector<double> values{1, std::nan("")};
  CHECK(
      throws<std::invalid_argument>([&] { rank_columns({values.data()}, 2, Ties::max, context); }));
}

}  // namespace
}  // namespace pickands::tests
