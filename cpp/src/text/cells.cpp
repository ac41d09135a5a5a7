// Cuts plain lines into cells, and compares and converts those. All that is unusual is left to
// the caller.
#include "pickands/cells.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <stdexcept>

namespace pickands {
namespace {

/// So many digits, and the power of ten that divides them, are exact: only the quotient is rounded.
constexpr std::size_t most_digits = 15;
constexpr std::array<double, most_digits + 1> powers_of_ten{
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

bool is_digit(char c) { return static_cast<unsigned char>(c - '0') < 10; }

/// visit(index, cell) for each cell.
template <class Visit>
void for_cells(const Cells& cells, const Visit& visit) {
  if (cells.starts.size() != cells.sizes.size()) {
    throw std::invalid_argument("each cell needs a start and a size");
  }
  const std::size_t length = cells.text.size();
  for (std::size_t i = 0; i < cells.starts.size(); ++i) {
    const auto start = static_cast<std::uint64_t>(cells.starts[i]);
    const auto size = static_cast<std::uint64_t>(cells.sizes[i]);
    if (start > length || size > length - start) {
      throw std::invalid_argument("a cell lies outside the text");
    }
    visit(i, std::string_view(cells.text.data() + start, static_cast<std::size_t>(size)));
  }
}

/// Eight bytes at once, with each digit made a '0'.
std::uint64_t shape_of_eight(const char* bytes) {
  constexpr std::uint64_t each = 0x0101010101010101;
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  const std::uint64_t values = word ^ (each * '0');
  const std::uint64_t above_nine = (((values & (each * 0x7F)) + (each * 0x76)) | values) >> 7U;
  return word & ~((~above_nine & each) * 0x0F);
}

bool same_shape(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  constexpr std::size_t word = sizeof(std::uint64_t);
  if (a.size() < word) {
    return std::equal(a.begin(), a.end(), b.begin(),
                      [](char x, char y) { return is_digit(x) ? is_digit(y) : x == y; });
  }
  for (std::size_t i = 0; i < a.size(); i += word) {
    const std::size_t at = std::min(i, a.size() - word);
    if (shape_of_eight(&a[at]) != shape_of_eight(&b[at])) return false;
  }
  return true;
}

double short_decimal(std::string_view cell, char mark) {
  constexpr double other = std::numeric_limits<double>::quiet_NaN();
  if (cell.empty() || !is_digit(cell.back())) return other;
  const bool negative = cell.front() == '-';
  if (negative) cell.remove_prefix(1);
  if (cell.size() > most_digits + 1) return other;
  std::int64_t whole = 0;
  std::size_t decimals = 0;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    if (is_digit(cell[i])) {
      whole = (10 * whole) + (cell[i] - '0');
    } else if (cell[i] == mark && decimals == 0) {
      decimals = cell.size() - 1 - i;
    } else {
      return other;
    }
  }
  if (decimals == 0 && cell.size() > most_digits) return other;
  const double size = static_cast<double>(whole) / powers_of_ten[decimals];
  return negative ? -size : size;
}

}  // namespace

Places cut_lines(std::string_view lines, char delimiter, std::size_t width) {
  constexpr auto none = std::string_view::npos;
  if (lines.size() > std::numeric_limits<std::uint32_t>::max() || lines.find('"') != none)
    return {};
  Places places;
  places.starts.reserve(lines.size() / 4);
  places.sizes.reserve(lines.size() / 4);
  for (std::size_t at = 0; at < lines.size(); ++at) {
    const std::size_t line_end = lines.find('\n', at);
    if (line_end == none) return {};
    const std::string_view line = lines.substr(0, line_end);
    for (std::size_t j = 0; j < width; ++j) {
      while (lines[at] == ' ') ++at;
      const std::size_t end = std::min(line.find(delimiter, at), line_end);
      const auto first = static_cast<unsigned char>(lines[at]);
      if (j == 0 && (end == at || first <= ' ' || first > '~')) return {};
      if ((end == line_end) != (j + 1 == width)) return {};
      places.starts.push_back(static_cast<std::uint32_t>(at));
      places.sizes.push_back(static_cast<std::uint32_t>(end - at));
      at = end + 1;
    }
    at = line_end;
  }
  return places;
}

std::string join_cells(const Cells& cells) {
  std::size_t length = 0;
  for_cells(cells, [&](std::size_t, std::string_view cell) { length += cell.size() + 1; });
  std::string joined(length, '\0');
  char* next = joined.data();
  for_cells(cells, [&](std::size_t, std::string_view cell) {
    next = std::copy(cell.begin(), cell.end(), next) + 1;
  });
  if (length > 0) joined.pop_back();
  return joined;
}

std::vector<std::uint8_t> cells_starting(const Cells& cells, std::string_view characters) {
  std::array<std::uint8_t, 256> wanted{};
  for (const char c : characters) wanted[static_cast<unsigned char>(c)] = 1;
  std::vector<std::uint8_t> found(cells.starts.size());
  for_cells(cells, [&](std::size_t i, std::string_view cell) {
    if (!cell.empty()) found[i] = wanted[static_cast<unsigned char>(cell.front())];
  });
  return found;
}

std::vector<std::int64_t> changed_cells(const Cells& cells, bool by_shape) {
  std::vector<std::int64_t> changed;
  std::string_view last;
  for_cells(cells, [&](std::size_t i, std::string_view cell) {
    if (i > 0 && (by_shape ? same_shape(last, cell) : last == cell)) return;
    changed.push_back(static_cast<std::int64_t>(i));
    last = cell;
  });
  return changed;
}

std::vector<double> short_decimals(const Cells& cells, char mark) {
  std::vector<double> values(cells.starts.size());
  for_cells(cells,
            [&](std::size_t i, std::string_view cell) { values[i] = short_decimal(cell, mark); });
  return values;
}

}  // namespace pickands
