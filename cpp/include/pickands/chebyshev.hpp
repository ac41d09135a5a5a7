// Functions that are tabulated as Chebyshev series on adjoining cells.
#pragma once

#include <cstddef>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// The number of functions in a table.
constexpr std::size_t kTabulated = 3;

/// Each function at each x, one function after another, and NaN outside the ascending `edges`.
/// `coefficients` has the shape (cells, terms, kTabulated), with the constant term first.
std::vector<double> chebyshev_table(Doubles edges, Doubles coefficients, Doubles x,
                                    Context& context);

}  // namespace pickands
