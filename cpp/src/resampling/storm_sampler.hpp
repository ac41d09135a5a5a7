// Exact samples from a mixture of logistic storms, at a cost that does not grow with their number.
#pragma once

#include <cstdint>
#include <vector>

#include "pickands/storms.hpp"
#include "resampling/random.hpp"

namespace pickands {

/// The number of columns of storms whose shares and strengths are in range.
std::size_t checked_dimension(const Storms& storms);

/// A checked mixture, laid out for drawing.
///
/// A large storm is drawn in every row, with its stable factor. The small ones together are one
/// Poisson process of spectral functions whose greatest entry is 1. Its points are drawn from the
/// highest down, until the next lies below every column of the row.
class StormSampler {
 public:
  StormSampler(const Storms& storms, std::size_t dimension);

  std::size_t dimension() const { return dimension_; }
  /// Roughly the nanoseconds that a row takes.
  double cost() const { return cost_; }

 private:
  friend class StormBlock;

  /// A share that is not 0.
  struct Reach {
    /// Where its column starts in a `StormBlock`.
    std::uint32_t offset;
    /// The reaches of its storm, and that storm's alpha.
    std::uint32_t begin, end;
    double alpha;
    /// The log of the share; in a small storm, of the share over the storm's l(1, ..., 1).
    double shift;
    /// The chance that this column has the greatest entry of the storm.
    double lead;
  };
  struct Storm {
    /// 1 / theta.
    double alpha;
    /// Its part of `reaches_`.
    std::size_t begin, end;
    /// Its l(1, ..., 1).
    double mass;
  };

  void add(const double* shares, std::size_t first, std::size_t last, double strength);
  /// The reach that leads a point, for some random bits.
  const Reach& leader(std::uint64_t word) const;

  std::size_t dimension_;
  std::vector<Storm> storms_;
  std::vector<Reach> reaches_;
  std::vector<std::uint32_t> large_;
  /// The rate of the points, and the share of them that each reach or an earlier one leads.
  double rate_ = 0;
  std::vector<double> led_;
  /// Where the search in `led_` starts, for each value of the bits above `guide_shift_`.
  std::vector<std::uint32_t> guide_;
  unsigned guide_shift_ = 0;
  double cost_ = 0;
};

/// Some rows of a sample, and the memory in which they are drawn.
class StormBlock {
 public:
  static constexpr std::size_t kRows = 512;
  /// Columns a power of two apart would compete for the same few lines of the cache.
  static constexpr std::size_t kStride = kRows + 8;

  explicit StormBlock(const StormSampler& sampler);

  /// Draws at most kRows rows.
  void draw(Stream& stream, std::size_t count, const Context& context);
  /// Their -log(-log U) in one column.
  const double* column(std::size_t j) const { return &scores_[j * kStride]; }

 private:
  void add_large(const StormSampler::Storm& storm, Stream& stream, std::size_t count,
                 const Context& context);
  /// Gives each open row its next level, and returns how many stay open.
  std::size_t next_levels(Stream& stream, std::size_t open, const Context& context);
  void add_points(Stream& stream, std::size_t open, const Context& context);

  const StormSampler& sampler_;
  std::vector<double> scores_;
  /// By open row.
  std::vector<std::uint32_t> rows_;
  std::vector<const StormSampler::Reach*> leaders_;
  std::vector<std::uint64_t> words_;
  std::vector<double> clocks_, levels_, alphas_, gammas_, shifts_;
  /// By entry of `scores_` that the present points may raise.
  std::vector<std::uint64_t> entries_;
  std::vector<std::uint32_t> targets_, bits_;
  std::vector<double> powers_, floors_, values_;
};

}  // namespace pickands
