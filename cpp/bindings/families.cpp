// Binds the fits of the parametric families, their test, and the tables that they are drawn from.
#include "pickands/families.hpp"

#include "pickands/chebyshev.hpp"
#include "support.hpp"

namespace pickands::bindings {
namespace {

/// The form, the fixed parameters, and each coordinate's parameter, start and limits.
using ModelOptions = std::tuple<std::string, Parameters,
                                std::vector<std::tuple<std::size_t, double, double, double>>>;

Form family_form(const std::string& name) {
  return named<Form>(name, {"independence", "logistic", "negative-logistic", "husler-reiss",
                            "mixed", "extremal-t", "marshall-olkin"});
}

FamilyModel family_model(const ModelOptions& options) {
  FamilyModel model{family_form(std::get<0>(options)), std::get<1>(options), {}};
  for (const auto& [parameter, start, low, high] : std::get<2>(options)) {
    model.coordinates.push_back({parameter, start, low, high});
  }
  return model;
}

/// The point and the upper limits that fit(model, context) gives.
template <class Fit>
std::pair<Parameters, Parameters> family_point(const ModelOptions& options, const Run& run,
                                               const Fit& fit) {
  const FamilyPoint found =
      execute(run, [&](Context& context) { return fit(family_model(options), context); });
  return {found.point, found.high};
}

}  // namespace

void bind_families(py::module_& module) {
  module.def("first_parameter", [](const std::string& form, double strength, double df) {
    return first_parameter(family_form(form), strength, df);
  });
  module.def("fit_likelihood",
             [](const ModelOptions& options, const Array<double>& u, const Array<double>& v,
                const Array<std::int8_t>& sides, const Run& run) {
               return family_point(options, run, [&](const FamilyModel& model, Context& context) {
                 return fit_likelihood(model, span(u), span(v), span(sides), context);
               });
             });
  module.def("fit_tau", [](const ModelOptions& options, double tau, const Run& run) {
    return family_point(options, run, [&](const FamilyModel& model, Context& context) {
      return fit_tau(model, tau, context);
    });
  });
  module.def("fit_distance", [](const ModelOptions& options, const Array<double>& t,
                                const Array<double>& target, double weight, const Run& run) {
    return family_point(options, run, [&](const FamilyModel& model, Context& context) {
      return fit_distance(model, span(t), span(target), weight, context);
    });
  });
  module.def("simulate_misfits",
             [](const Array<Rank>& ranks, const std::pair<Array<double>, Array<double>>& polygon,
                bool swapped, const ModelOptions& options,
                const std::tuple<std::string, EstimatorOptions, std::size_t>& how,
                std::size_t count, std::uint64_t seed, const Run& run) {
               const Refit refit{named<FitMethod>(std::get<0>(how), {"mpl", "tau", "distance"}),
                                 estimator(std::get<1>(how)), std::get<2>(how)};
               return to_array(execute(run, [&](Context& context) {
                 return simulate_misfits(sample(ranks), {span(polygon.first), span(polygon.second)},
                                         swapped, family_model(options), refit, {count, seed},
                                         context);
               }));
             });
  module.def("chebyshev_table", [](const Array<double>& edges, const Array<double>& coefficients,
                                   const Array<double>& x, const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return chebyshev_table(span(edges), span(coefficients), span(x), context);
    }));
  });
}

}  // namespace pickands::bindings
