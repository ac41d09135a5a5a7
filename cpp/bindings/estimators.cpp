// Binds the estimators and the convex minorant.
#include "pickands/shape.hpp"
#include "support.hpp"

namespace pickands::bindings {

void bind_estimators(py::module_& module) {
  const auto define = [&](const char* name, auto* function) {
    module.def(name, [function](const Array<Rank>& ranks, const Array<double>& points,
                                const EstimatorOptions& options, const Run& run) {
      return to_array(execute(run, [&](Context& context) {
        return function(sample(ranks), span(points), estimator(options), context);
      }));
    });
  };
  define("raw_estimate", raw_estimate);
  define("raw_estimate_simplex", raw_estimate_simplex);

  module.def("curve_sum", [](const Array<Rank>& ranks, const Array<double>& t,
                             const Array<double>& breaks, const Array<double>& coefficients,
                             const std::string& jumps, double gamma, const Run& run) {
    const auto kind = named<Jumps>(jumps, {"equal", "log", "squared_log"});
    return to_array(execute(run, [&](Context& context) {
      return curve_sum(sample(ranks), span(t), {span(breaks), span(coefficients)}, kind, gamma,
                       context);
    }));
  });
  module.def("smooth_mean", [](const Array<Rank>& ranks, const Array<double>& t,
                               const Array<double>& breaks, const Array<double>& coefficients,
                               const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return smooth_mean(sample(ranks), span(t), {span(breaks), span(coefficients)}, context);
    }));
  });
  module.def("convex_minorant", [](const Array<double>& t, const Array<double>& values,
                                   const Run& run) {
    return to_array(execute(run, [&](Context&) { return convex_minorant(span(t), span(values)); }));
  });
}

}  // namespace pickands::bindings
