// Binds the likelihood fit of margins.
#include "pickands/margins.hpp"

#include <optional>

#include "support.hpp"

namespace pickands::bindings {

void bind_margins(py::module_& module) {
  module.def("fit_law", [](const std::string& name, const Array<double>& samples,
                           const std::optional<Array<std::int8_t>>& sides,
                           const std::optional<Array<double>>& times, const Run& run) {
    if (samples.ndim() != 2) throw py::value_error("samples must have one row each");
    const auto law = named<Law>(name, {"gev", "gumbel", "pareto"});
    Observations observations{span(samples), static_cast<std::size_t>(samples.shape(1)), {}, {}};
    if (sides) observations.sides = span(*sides);
    if (times) observations.times = span(*times);
    const auto work = [&](Context& context) { return fit_law(law, observations, context); };
    std::vector<double> flat;
    for (const LawFit& fit : execute(run, work)) {
      flat.insert(flat.end(), fit.parameters.begin(), fit.parameters.end());
      flat.insert(flat.end(), fit.standard_errors.begin(), fit.standard_errors.end());
      flat.push_back(fit.log_likelihood);
    }
    return to_array(std::move(flat));
  });
}

}  // namespace pickands::bindings
