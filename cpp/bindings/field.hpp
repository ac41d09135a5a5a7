// Converts the options and results of a test.
#pragma once

#include "pickands/bootstrap.hpp"
#include "support.hpp"

namespace pickands::bindings {

/// k, gamma and epsilon.
using GridOptions = std::tuple<double, double, double>;

inline FieldGrid grid(const GridOptions& options) {
  return {std::get<0>(options), std::get<1>(options), std::get<2>(options)};
}

inline py::tuple to_tuple(Bootstrap result) {
  return py::make_tuple(result.statistic, to_array(std::move(result.replicates)),
                        to_array(std::move(result.residuals)));
}

}  // namespace pickands::bindings
