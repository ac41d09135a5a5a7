// From columns of numbers to doubled ranks, with the rows in a canonical order.
#include "pickands/ranks.hpp"

#include <cmath>

#include "support/sort.hpp"

namespace pickands {
namespace {

std::size_t rows_of(Span<const Rank> ranks, std::size_t dimension) {
  require(dimension >= 2 && ranks.size() % dimension == 0, "ranks need two or more full columns");
  require(ranks.size() / dimension <= kMaxRows, "too many rows");
  return ranks.size() / dimension;
}

Buffer<KeyedRow> sort_column(const Column& column, std::size_t n, Context& context) {
  const auto sort = [&](auto values) {
    return sorted_by(n, context, [=](std::size_t i) {
      require(!std::isnan(static_cast<double>(values[i])), "NaN has no rank");
      return values[i];
    });
  };
  return std::visit(sort, column);
}

/// Calls put(place, rank) for each place of a sorted column.
template <class Put>
void assign_ranks(const Buffer<KeyedRow>& items, std::size_t n, Ties ties, Context& context,
                  const Put& put) {
  const auto key = [&](std::size_t i) { return items[i].key(); };
  for_runs(n, context, key, [&](std::size_t begin, std::size_t end) {
    const std::size_t low = ties == Ties::max ? end : begin + 1;
    const std::size_t high = ties == Ties::min ? begin + 1 : end;
    for (std::size_t i = begin; i < end; ++i) put(i, static_cast<Rank>(low + high));
  });
}

void rank_column(const Column& column, std::size_t n, Ties ties, Rank* ranks, Context& context) {
  const auto items = sort_column(column, n, context);
  assign_ranks(items, n, ties, context,
               [&](std::size_t i, Rank rank) { ranks[items[i].row()] = rank; });
}

/// Orders rows that agree before `column` by that column and the ones after it, and copies those
/// columns to `out` in the new order.
void finish_rows(const Rank* ranks, std::size_t dimension, std::size_t column, Span<KeyedRow> items,
                 Rank* out, Context& context) {
  const std::size_t n = items.size();
  const Buffer<KeyedRow> scratch(n);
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
    radix_sort(&items[run.begin], scratch.data(), run.end - run.begin, context);
    if (run.column + 1 < dimension) split({run.begin, run.end, run.column + 1});
  }
  constexpr std::size_t kRows = 1 << 16;
  const std::size_t blocks = blocks_of(n, kRows);
  context.run(blocks * (dimension - column), 5 * real(std::min(n, kRows)), [&](TaskQueue& queue) {
    for (std::size_t task = 0; queue.next(task);) {
      const std::size_t offset = (column + task / blocks) * n;
      const std::size_t begin = task % blocks * kRows;
      for (std::size_t i = begin; i < std::min(n, begin + kRows); ++i) {
        out[offset + i] = ranks[offset + items[i].row()];
      }
    }
  });
}

}  // namespace

std::vector<Rank> rank_columns(const std::vector<Column>& columns, std::size_t rows, Ties ties,
                               Context& context) {
  require(rows <= kMaxRows, "too many rows");
  std::vector<Rank> ranks(columns.size() * rows);
  context.run(columns.size(), 30 * real(rows), [&](TaskQueue& queue) {
    for (std::size_t j = 0; queue.next(j);) {
      rank_column(columns[j], rows, ties, ranks.data() + j * rows, context);
    }
  });
  return ranks;
}

std::vector<Rank> rank_rows(const std::vector<Column>& columns, std::size_t rows, Ties ties,
                            Context& context) {
  require(columns.size() >= 2 && rows <= kMaxRows, "there are too few columns or too many rows");
  const Buffer<Rank> unsorted(columns.size() * rows);
  std::vector<Rank> sorted;
  Buffer<KeyedRow> order(0);
  context.run(columns.size(), 30 * real(rows), [&](TaskQueue& queue) {
    for (std::size_t j = 0; queue.next(j);) {
      if (j > 0) {
        rank_column(columns[j], rows, ties, unsorted.data() + j * rows, context);
        continue;
      }
      // Sorting the first column puts the rows in order, except within its ties.
      order = sort_column(columns[0], rows, context);
      sorted.resize(columns.size() * rows);
      assign_ranks(order, rows, ties, context, [&](std::size_t i, Rank rank) { sorted[i] = rank; });
    }
  });
  finish_rows(unsorted.data(), columns.size(), 1, {order.data(), rows}, sorted.data(), context);
  return sorted;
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
  if (dimension > 2)
    finish_rows(ranks.data(), dimension, 2, {items.data(), n}, sorted.ranks.data(), context);
  for_rows(n, context, [&](std::size_t i) { sorted.order[i] = items[i].row(); });
  return sorted;
}

Sample::Sample(Span<const Rank> ranks, std::size_t dimension)
    : ranks_(ranks.data()), size_(rows_of(ranks, dimension)), dimension_(dimension) {
  require(size_ >= 2, "a sample needs at least two rows");
  // Flags in place of early exits, so that both loops are vectorised.
  const auto spread = static_cast<Rank>(2 * size_ - 2);
  Rank outside = 0;
  for (const Rank rank : ranks) outside |= static_cast<Rank>(rank - 2 > spread);
  require(outside == 0, "doubled ranks must lie between 2 and 2 n");
  Rank falls = 0;
  for (std::size_t i = 1; i < size_; ++i) falls |= static_cast<Rank>(ranks_[i] < ranks_[i - 1]);
  require(falls == 0, "the rows of a sample must be sorted");
}

void Sample::require_pair() const { require(dimension_ == 2, "this needs exactly two columns"); }

}  // namespace pickands
