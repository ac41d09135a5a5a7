// The assertions and samples that the checks share.
#pragma once

#include <cmath>
#include <cstddef>
#include <random>
#include <stdexcept>
#include <string>
#include <vector>

#include "pickands/ranks.hpp"

// A few lines in place of a test library, so that the tests build for any target with no download.
namespace pickands::tests {

/// Each test runs once per supported instruction set, with three workers.
using Test = void (*)(Context&, Simd);
bool add_test(const char* name, Test test);

#define TEST(name)                                 \
  void name(Context& context, Simd simd);          \
  const bool name##_added = add_test(#name, name); \
  void name([[maybe_unused]] Context& context, [[maybe_unused]] Simd simd)

#define CHECK(condition) check(condition, __FILE__ ": " #condition, __LINE__)

inline void check(bool condition, const char* text, int line) {
  if (!condition) throw std::logic_error(std::string(text) + ", line " + std::to_string(line));
}

inline bool near(double found, double expected, double tolerance = 1e-12) {
  return std::abs(found - expected) <= tolerance;
}

template <class Error, class Work>
bool throws(const Work& work) {
  try {
    work();
  } catch (const Error&) {
    return true;
  }
  return false;
}

/// Dependent columns with about `levels` distinct values each, and their ranks.
struct Data {
  Data(std::size_t rows, std::size_t columns, double levels, Context& context)
      : values(columns, std::vector<double>(rows)) {
    std::mt19937_64 random(rows);
    const auto uniform = [&] { return static_cast<double>(random() >> 11) * 0x1p-53; };
    for (std::size_t i = 0; i < rows; ++i) {
      const double shared = uniform();
      for (auto& column : values) column[i] = std::floor((shared - uniform()) * levels / 2);
    }
    for (const auto& column : values) views.emplace_back(column.data());
    ranks = rank_rows(views, rows, Ties::average, context);
  }
  Sample sample() const { return {ranks, values.size()}; }

  std::vector<std::vector<double>> values;
  std::vector<Column> views;
  std::vector<Rank> ranks;
};

}  // namespace pickands::tests
