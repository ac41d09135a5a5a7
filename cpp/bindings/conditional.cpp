// Binds the conditional extremes.
#include "pickands/conditional.hpp"

#include "support.hpp"

namespace pickands::bindings {
namespace {

/// The block of each row, and a row of weights for each resample.
using BlockArrays = std::pair<Array<std::uint32_t>, Array<double>>;
/// The fields of an `Extrapolation`.
using RowArrays = std::tuple<Array<double>, Array<std::uint32_t>, Array<double>, Array<double>,
                             Array<double>, Array<double>, Array<double>>;

BlockWeights block_weights(const BlockArrays& arrays) {
  const auto& [blocks, weights] = arrays;
  if (weights.ndim() != 2) throw py::value_error("weights must have one row per resample");
  return {span(blocks), span(weights), static_cast<std::size_t>(weights.shape(1))};
}

Extrapolation extrapolation(const RowArrays& arrays) {
  return std::apply([](const auto&... each) { return Extrapolation{span(each)...}; }, arrays);
}

}  // namespace

void bind_conditional(py::module_& module) {
  module.def("fit_conditional", [](const Array<double>& x, const Array<double>& y,
                                   std::pair<double, double> most, const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return fit_conditional({span(x), span(y)}, {most.first, most.second}, context);
    }));
  });
  module.def("resample_conditional", [](const Array<double>& x, const Array<double>& y,
                                        std::pair<double, double> most,
                                        const BlockArrays& resamples, const Run& run) {
    const BlockWeights weights = block_weights(resamples);
    return to_array(execute(run, [&](Context& context) {
      return resample_conditional({span(x), span(y)}, {most.first, most.second}, weights, context);
    }));
  });
  module.def("pooled_rows", [](const RowArrays& rows, const BlockArrays& models, const Run& run) {
    const BlockWeights weights = block_weights(models);
    PooledRows found = execute(
        run, [&](Context& context) { return pooled_rows(extrapolation(rows), weights, context); });
    return py::make_tuple(to_array(std::move(found.depths)), to_array(std::move(found.weights)));
  });
  const auto at_depths = [](auto function) {
    return [function](const RowArrays& rows, const BlockArrays& models, const Array<double>& depths,
                      const Run& run) {
      const BlockWeights weights = block_weights(models);
      return to_array(execute(run, [&](Context& context) {
        return function(extrapolation(rows), weights, span(depths), context);
      }));
    };
  };
  module.def("pooled_counts", at_depths(&pooled_counts));
  module.def("pooled_table", at_depths(&pooled_table));
}

}  // namespace pickands::bindings
