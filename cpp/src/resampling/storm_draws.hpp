// Samples from a mixture of logistic storms, of which only the order in each column is kept.
#pragma once

#include <cstdint>
#include <vector>

#include "pickands/network.hpp"
#include "resampling/random.hpp"

namespace pickands {

/// A checked mixture, with each storm's shares that are not 0.
class StormSampler {
 public:
  static constexpr std::size_t kBlock = 256;

  StormSampler(const Storms& storms, std::size_t dimension);

  std::size_t dimension() const { return dimension_; }
  /// Roughly the nanoseconds that a row takes.
  double cost() const { return 20 * real(storms_.size()) + 5 * real(reaches_.size()); }
  /// -log(-log U) of at most kBlock rows. Column j starts at out + j kBlock.
  void draw(Stream& stream, std::size_t count, double* out, const Context& context) const;

 private:
  struct Reach {
    std::size_t column;
    double log_share;
  };
  struct Storm {
    /// 1 / theta.
    double alpha;
    /// Its part of `reaches_`.
    std::size_t begin, end;
  };

  std::size_t dimension_;
  std::vector<Storm> storms_;
  std::vector<Reach> reaches_;
};

/// Draws samples and ranks them.
class StormDraws {
 public:
  StormDraws(const StormSampler& sampler, std::size_t rows, std::uint64_t seed);

  /// Each row's place in the order of each column, one column after another.
  const std::uint32_t* draw(std::size_t replicate, Context& context);

 private:
  const StormSampler& sampler_;
  std::size_t rows_;
  std::uint64_t seed_;
  Buffer<double> block_;
  Buffer<std::uint64_t> items_;
  Buffer<std::uint64_t> scratch_;
  Buffer<std::uint32_t> places_;
};

}  // namespace pickands
