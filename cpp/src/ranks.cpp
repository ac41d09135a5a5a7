#include "pickands/ranks.hpp"

#include <cmath>
#include <type_traits>

#include "sort.hpp"

namespace pickands {
namespace {

std::size_t rows_of(Span<const Rank> ranks, std::size_t dimension) {
  require(dimension >= 2 && ranks.size() % dimension == 0, "ranks need two or more full columns");
  require(ranks.size() / dimension <= kMaxRows, "too many rows");
  return ranks.size() / dimension;
}

template <class Value>
void rank_column(const Value* values, std::size_t n, Ties ties, Rank* ranks, Context& context) {
  const auto items = sorted_by(n, context, [&](std::size_t i) {
    if constexpr (std::is_floating_point_v<Value>)
      require(!std::isnan(values[i]), "NaN has no rank");
    return values[i];
  });
  const auto key = [&](std::size_t i) { return items[i].key(); };
  for_runs(n, context, key, [&](std::size_t begin, std::size_t end) {
    const std::size_t low = ties == Ties::max ? end : begin + 1;
    const std::size_t high = ties == Ties::min ? begin + 1 : end;
    for (std::size_t i = begin; i < end; ++i) ranks[items[i].row()] = static_cast<Rank>(low + high);
  });
}

/// Orders rows that agree before `column` by that column and the ones after it.
void refine(const Rank* ranks, std::size_t n, std::size_t dimension, std::size_t column,
            Span<KeyedRow> items, KeyedRow* scratch, Context& context) {
  struct Run {
    std::size_t begin, end, column;
  };
  std::vector<Run> pending;
  const auto split = [&](const Run& run) {
    const auto key = [&](std::size_t i) { return items[run.begin + i].key(); };
    for_runs(run.end - run.begin, context, key, [&](std::size_t begin, std::size_t end) {
      if (end - begin > 1) pending.push_back({run.begin + begin, run.begin + end, run.column});
    });
  };
  split({0, items.size(), column});
  while (!pending.empty()) {
    context.check();
    const Run run = pending.back();
    pending.pop_back();
    for_rows(run.end - run.begin, context, [&](std::size_t i) {
      KeyedRow& item = items[run.begin + i];
      item = KeyedRow(ranks[run.column * n + item.row()], item.row());
    });
    radix_sort(&items[run.begin], scratch, run.end - run.begin, context);
    if (run.column + 1 < dimension) split({run.begin, run.end, run.column + 1});
  }
}

}  // namespace

std::vector<Rank> rank_columns(const std::vector<Column>& columns, std::size_t rows, Ties ties,
                               Context& context) {
  require(rows <= kMaxRows, "too many rows");
  std::vector<Rank> ranks(columns.size() * rows);
  context.run(columns.size(), 30 * real(rows), [&](TaskQueue& queue) {
    for (std::size_t j = 0; queue.next(j);) {
      Rank* out = ranks.data() + j * rows;
      std::visit([&](auto values) { rank_column(values, rows, ties, out, context); }, columns[j]);
    }
  });
  return ranks;
}

SortedRows sort_rows(Span<const Rank> ranks, std::size_t dimension, Context& context) {
  const std::size_t n = rows_of(ranks, dimension);
  const auto items = sorted_by(
      n, context, [&](std::size_t i) { return (std::uint64_t{ranks[i]} << 32) | ranks[n + i]; });
  SortedRows sorted{std::vector<Rank>(ranks.size()), std::vector<std::uint32_t>(n)};
  for_rows(n, context, [&](std::size_t i) {
    sorted.ranks[i] = static_cast<Rank>(items[i].key() >> 32);
    sorted.ranks[n + i] = static_cast<Rank>(items[i].key());
  });
  if (dimension > 2) {
    const Buffer<KeyedRow> scratch(n);
    refine(ranks.data(), n, dimension, 2, {items.data(), n}, scratch.data(), context);
  }
  for_rows(n, context, [&](std::size_t i) { sorted.order[i] = items[i].row(); });
  for (std::size_t j = 2; j < dimension; ++j) {
    for_rows(n, context,
             [&](std::size_t i) { sorted.ranks[j * n + i] = ranks[j * n + sorted.order[i]]; });
  }
  return sorted;
}

Sample::Sample(Span<const Rank> ranks, std::size_t dimension)
    : ranks_(ranks.data()), size_(rows_of(ranks, dimension)), dimension_(dimension) {
  require(size_ >= 2, "a sample needs at least two rows");
  Rank low = UINT32_MAX;
  Rank high = 0;
  for (const Rank rank : ranks) {
    low = std::min(low, rank);
    high = std::max(high, rank);
  }
  require(low >= 2 && high <= 2 * size_, "doubled ranks must lie between 2 and 2 n");
  require(std::is_sorted(ranks_, ranks_ + size_), "the rows of a sample must be sorted");
}

void Sample::require_pair() const { require(dimension_ == 2, "this needs exactly two columns"); }

}  // namespace pickands
