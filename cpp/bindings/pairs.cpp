// Binds the work on many pairs of columns.
#include "pickands/pairs.hpp"

#include "support.hpp"

namespace pickands::bindings {

void bind_pairs(py::module_& module) {
  module.def("rank_correlation", [](const Array<Rank>& ranks, const Run& run) {
    return execute(run, [&](Context&) { return rank_correlation(sample(ranks)); });
  });
  module.def("rank_table", [](const Array<double>& values, std::size_t rows, const Run& run) {
    return to_array(
        execute(run, [&](Context& context) { return rank_table(span(values), rows, context); }));
  });
  module.def("estimate_pairs", [](const Array<Rank>& table, const Array<std::uint32_t>& pairs,
                                  const Array<double>& t, const EstimatorOptions& options,
                                  const Run& run) {
    PairEstimates result = execute(run, [&](Context& context) {
      return estimate_pairs({span(table), dimension(table)}, span(pairs), span(t),
                            estimator(options), context);
    });
    return py::make_tuple(to_array(std::move(result.rows)), to_array(std::move(result.correlation)),
                          to_array(std::move(result.values)));
  });
}

}  // namespace pickands::bindings
