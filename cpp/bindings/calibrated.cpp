// Binds the calibrated test and its null model.
#include "pickands/calibrated.hpp"

#include "field.hpp"
#include "pickands/null_model.hpp"

namespace pickands::bindings {
namespace {

/// The count, the seed, and whether the count is a cap.
using ResamplingOptions = std::tuple<std::size_t, std::uint64_t, bool>;

Resampling resampling(const ResamplingOptions& options) {
  return {std::get<0>(options), std::get<1>(options), std::get<2>(options)};
}

py::tuple with_components(CalibratedTest test) {
  py::list parts;
  for (const Component& part : {test.residual, test.moment, test.concordance}) {
    parts.append(py::make_tuple(part.statistic, part.pvalue));
  }
  return py::make_tuple(to_tuple(std::move(test)), parts);
}

py::tuple to_arrays(Polygon polygon) {
  return py::make_tuple(to_array(std::move(polygon.knots)), to_array(std::move(polygon.values)));
}

void bind_null_model(py::module_& module) {
  module.attr("bias_draws") = kBiasDraws;
  module.def("bias_rounds", bias_rounds);
  module.def("fit_null_model", [](const Array<Rank>& ranks, std::uint64_t seed, const Run& run) {
    return to_arrays(execute(
        run, [&](Context& context) { return fit_null_model(sample(ranks), seed, context); }));
  });
  module.def("model_grids", [](const Array<double>& angles, const Run& run) {
    ModelGrids grids =
        execute(run, [&](Context& context) { return model_grids(span(angles), context); });
    return py::make_tuple(to_array(std::move(grids.knots)), to_array(std::move(grids.t)),
                          to_array(std::move(grids.corners)));
  });
  module.def(
      "match_concordance", [](const Array<Rank>& ranks,
                              const std::pair<std::vector<double>, std::vector<double>>& polygon,
                              std::uint64_t seed, const Run& run) {
        return to_arrays(execute(run, [&](Context& context) {
          return match_concordance(sample(ranks), {polygon.first, polygon.second}, seed, context);
        }));
      });
}

}  // namespace

void bind_calibrated(py::module_& module) {
  bind_null_model(module);
  module.def("next_stage", next_stage);
  module.def("calibrated_test",
             [](const Array<Rank>& ranks, const ResamplingOptions& options, const Run& run) {
               return with_components(execute(run, [&](Context& context) {
                 return calibrated_test(sample(ranks), resampling(options), context);
               }));
             });
  module.def("combine", [](const Array<double>& squares, const Array<double>& moment,
                           double concordance, const Array<double>& p_negative, const Run& run) {
    return with_components(execute(run, [&](Context& context) {
      return combine(span(squares), span(moment), concordance, span(p_negative), context);
    }));
  });
  module.def("test_pairs", [](const Array<Rank>& table, const Array<std::uint32_t>& pairs,
                              const ResamplingOptions& options, const Run& run) {
    PairTests tests = execute(run, [&](Context& context) {
      return test_pairs({span(table), dimension(table)}, span(pairs), resampling(options), context);
    });
    return py::make_tuple(to_array(std::move(tests.pvalues)),
                          to_array(std::move(tests.replicates)));
  });
}

}  // namespace pickands::bindings
