// Checks of arguments, and small loops that the whole core uses.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <stdexcept>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline void require_unit(Doubles values, const char* message) {
  require(std::all_of(values.begin(), values.end(), [](double x) { return x >= 0 && x <= 1; }),
          message);
}

inline void require_grid(Doubles t) {
  const auto not_rising = [](double a, double b) { return !(a < b); };
  require(t.size() >= 2 && t[0] == 0 && t[t.size() - 1] == 1 &&
              std::adjacent_find(t.begin(), t.end(), not_rising) == t.end(),
          "a grid must rise from 0 to 1");
}

inline double real(std::size_t count) { return static_cast<double>(count); }

inline std::size_t blocks_of(std::size_t count, std::size_t size) {
  return (count + size - 1) / size;
}

/// The number of bits that `value` needs.
inline unsigned bit_width(std::uint64_t value) {
  unsigned bits = 0;
  for (unsigned step = 32; step > 0; step /= 2) {
    if (value >> step != 0) {
      value >>= step;
      bits += step;
    }
  }
  return bits + static_cast<unsigned>(value);
}

/// The sum of term(i) over [0, n), in four strands that do not wait for each other.
template <class Term>
double sum_of(std::size_t n, const Term& term) {
  std::array<double, 4> strand{};
  const std::size_t whole = n - n % 4;
  for (std::size_t i = 0; i < whole; i += 4) {
    for (std::size_t j = 0; j < 4; ++j) strand[j] += term(i + j);
  }
  for (std::size_t i = whole; i < n; ++i) strand[0] += term(i);
  return (strand[0] + strand[1]) + (strand[2] + strand[3]);
}

/// Working memory that is not cleared first.
template <class T>
class Buffer {
 public:
  explicit Buffer(std::size_t size) : values_(new T[size]) {}
  T* data() const { return values_.get(); }
  T& operator[](std::size_t i) const { return values_[i]; }

 private:
  std::unique_ptr<T[]> values_;
};

/// Calls body(begin, count) on consecutive blocks of [0, n), and lets the call stop between them.
template <class Body>
void for_blocks(std::size_t n, std::size_t size, Context& context, const Body& body) {
  for (std::size_t begin = 0; begin < n; begin += size) {
    if (begin != 0) context.check();
    body(begin, std::min(size, n - begin));
  }
}

/// A loop over [0, n) that can be interrupted.
template <class Body>
void for_rows(std::size_t n, Context& context, const Body& body) {
  for_blocks(n, std::size_t{1} << 15, context, [&](std::size_t begin, std::size_t count) {
    for (std::size_t i = begin; i < begin + count; ++i) body(i);
  });
}

}  // namespace pickands
