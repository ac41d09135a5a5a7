// The ties of two columns, for counting with half credit.
#pragma once

#include <cstdint>
#include <vector>

#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"
#include "support/sort.hpp"

namespace pickands {

/// The runs of ties of both columns, as `CountSweep` wants them. Empty if there are none.
struct TieRuns {
  TieRuns(const std::vector<Margin>& margins, Context& context) {
    const auto tied = [](const Margin& margin) {
      return std::adjacent_find(margin.sorted.begin(), margin.sorted.end()) != margin.sorted.end();
    };
    if (!tied(margins[0]) && !tied(margins[1])) return;
    const auto mark = [&](const Margin& margin, std::vector<std::uint32_t>& out, bool with_end) {
      out.resize(margin.sorted.size());
      const auto rank = [&](std::size_t i) { return margin.sorted[i]; };
      for_runs(out.size(), context, rank, [&](std::size_t begin, std::size_t end) {
        std::fill_n(&out[begin], end - begin, static_cast<std::uint32_t>(with_end ? end : begin));
      });
    };
    mark(margins[0], run_end, true);
    mark(margins[1], tie_begin, false);
    mark(margins[1], tie_end, true);
  }

  /// A sweep over `rows` with these ties that fills `quarters`. It still lacks the positions.
  CountSweep sweep(std::size_t rows, std::uint32_t* quarters) const {
    CountSweep result{};
    result.size = rows;
    result.quarters = quarters;
    if (run_end.empty()) return result;
    result.run_end = run_end.data();
    result.tie_begin = tie_begin.data();
    result.tie_end = tie_end.data();
    return result;
  }

  std::vector<std::uint32_t> run_end, tie_begin, tie_end;
};

}  // namespace pickands
