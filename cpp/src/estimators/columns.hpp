// Two columns, each in its own order, and the values of t at which each row's xi comes from each.
#pragma once

#include <array>
#include <cstdint>

#include "ranks/margin.hpp"
#include "support/support.hpp"

namespace pickands {

/// Both columns of a pair in the ascending order of -log U, with each row's sector beside it.
class SortedColumns {
 public:
  /// The most values of t at a time, so that a sector fits a byte.
  static constexpr std::size_t kBatch = 255;

  SortedColumns(const Sample& sample, Context& context);

  /// Finds the sectors among ascending t. At t[i], the first column decides the xi of the rows
  /// whose sector exceeds i, and the second column the rest.
  void cut(Doubles t, Context& context);

  std::size_t size() const { return sample_.size(); }
  const double* values(std::size_t column) const { return values_[column].data(); }
  const std::uint8_t* sectors(std::size_t column) const { return sectors_[column].data(); }

 private:
  Sample sample_;
  std::vector<std::uint32_t> position_;
  std::array<Buffer<double>, 2> values_;
  std::array<Buffer<std::uint8_t>, 2> sectors_;
};

}  // namespace pickands
