// Binds the tests that use multipliers or the jackknife.
#include "field.hpp"

namespace pickands::bindings {

void bind_bootstrap(py::module_& module) {
  module.def("field_axes", [](const GridOptions& options) {
    std::vector<double> t(FieldGrid::kT);
    std::vector<double> y(FieldGrid::kY);
    for (std::size_t i = 0; i < t.size(); ++i) t[i] = FieldGrid::t(i);
    for (std::size_t j = 0; j < y.size(); ++j) y[j] = grid(options).y(j);
    return py::make_tuple(to_array(std::move(t)), to_array(std::move(y)));
  });
  module.def("multiplier_test", [](const Array<Rank>& ranks, const GridOptions& options,
                                   std::size_t count, std::uint64_t seed, const Run& run) {
    return to_tuple(execute(run, [&](Context& context) {
      return multiplier_test(sample(ranks), grid(options), {count, seed}, context);
    }));
  });
  const auto define = [&](const char* name, auto* test) {
    module.def(name, [test](const Array<Rank>& ranks, std::size_t count, std::uint64_t seed,
                            const Run& run) {
      return to_tuple(execute(run, [&](Context& context) {
        return test(sample(ranks), Replicates{count, seed}, context);
      }));
    });
  };
  define("max_stability_test", max_stability_test);
  define("cfg_test", cfg_test);
  module.def("kendall_test", [](const Array<Rank>& ranks, const Run& run) {
    const KendallMoment result =
        execute(run, [&](Context& context) { return kendall_test(sample(ranks), context); });
    return py::make_tuple(result.statistic, result.standard_error);
  });
}

}  // namespace pickands::bindings
