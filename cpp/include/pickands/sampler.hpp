// Samples from an extreme-value copula.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

class Stream;
struct PolygonTable;

/// The extreme-value copula whose Pickands function joins (knots, values) by straight lines.
///
/// After Ghoudi, Khoudraji and Rivest (1998), (-log U, -log V) is R ((1 - Z) / A(Z), Z / A(Z)).
/// For such an A the second factor lies on a polygon. At a corner R is exponential; along a side
/// the point is uniform and R is the sum of two exponentials.
class PolygonCopula {
 public:
  PolygonCopula(Doubles knots, Doubles values);

  /// Fills x and y with `count` draws of -log U and -log V.
  void draw(Stream& stream, std::size_t count, double* x, double* y, Context& context) const;

  /// For the core's own loops. It points into this copula.
  PolygonTable table() const;

 private:
  std::vector<double> parts_;
  std::vector<float> ends_;
  /// Walker's alias table.
  std::vector<std::uint32_t> keep_;
  std::vector<std::uint16_t> picks_;
  unsigned cell_bits_ = 1;
};

/// The rows (U, V) that replicate number `replicate` of a bootstrap draws under `seed`.
std::vector<double> sample_copula(const PolygonCopula& copula, std::size_t rows, std::uint64_t seed,
                                  std::size_t replicate, Context& context);

}  // namespace pickands
