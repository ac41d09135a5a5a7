// The number of rows at or below each step of some rays, in samples with the same margins.
#pragma once

#include <cstdint>
#include <vector>

#include "pickands/network.hpp"

namespace pickands {

/// Each step of a ray cuts each of its columns at a fixed place. The rows below a cut are kept as
/// bits, so a count takes a few words of each column, and not a pass over the rows.
class Rays {
 public:
  /// `depths` has -log U of each column, by place in its order.
  Rays(Doubles weights, const std::vector<Doubles>& depths, Context& context);

  std::size_t size() const { return terms_.size(); }
  /// Adds to `counts`, from each row's place in each column. `sets` is working memory.
  void count(const std::uint32_t* places, std::vector<std::uint64_t>& sets, std::uint32_t* counts,
             Context& context) const;

 private:
  std::size_t rows_;
  /// The sets of rows are numbered through all columns: one for each distinct cut, and one more.
  std::vector<std::uint32_t> column_ends_;
  /// For each column and place, the first set that holds it.
  std::vector<std::uint32_t> first_set_;
  /// The number of columns of each ray, and for each of its steps that many sets.
  std::vector<std::uint32_t> terms_, corners_;
};

}  // namespace pickands
