// The passes over the bytes of a table that decide how fast a large one is read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "pickands/span.hpp"

namespace pickands {

/// Cells as places in a text. Functions throw std::invalid_argument for one that lies outside it.
struct Cells {
  std::string_view text;
  Span<const std::int64_t> starts;
  Span<const std::int64_t> sizes;
};

/// Where the cells of some lines are, row by row.
struct Places {
  std::vector<std::uint32_t> starts;
  std::vector<std::uint32_t> sizes;
};

/// The cells between delimiters, without the spaces in front. There are none unless each line
/// has `width` cells, starts with a visible ASCII character, has no quotation mark, and is ended.
Places cut_lines(std::string_view lines, char delimiter, std::size_t width);

/// The cells with a zero byte between them.
std::string join_cells(const Cells& cells);

/// For each cell, 1 if its first byte is among `characters`.
std::vector<std::uint8_t> cells_starting(const Cells& cells, std::string_view characters);

/// The indices of the cells that differ from the one before, with 0. If `by_shape`, all digits
/// count as the same.
std::vector<std::int64_t> changed_cells(const Cells& cells, bool by_shape);

/// The nearest double for each cell such as -12.5 with up to 15 digits; NaN for any other.
std::vector<double> short_decimals(const Cells& cells, char mark);

}  // namespace pickands
