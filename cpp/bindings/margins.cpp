// Binds the likelihoods of margins.
#include "pickands/margins.hpp"

#include <optional>

#include "pickands/box_cox.hpp"
#include "pickands/posterior.hpp"
#include "support.hpp"

namespace pickands::bindings {

namespace {

/// The distribution's name, the bounds, the counts, the two sets of covariates, whether the
/// location is proportional to the scale, and the prior's mean and standard deviation.
using GivenEvidence = std::tuple<std::string, Array<double>, Array<double>, Array<double>,
                                 Array<double>, Array<double>, bool, double, double>;

Evidence evidence_of(const GivenEvidence& given) {
  const auto& [name, low, high, counts, of_location, of_scale, proportional, mean, spread] = given;
  const auto distribution = named<Distribution>(
      name, {"gev", "gumbel", "gen-logistic", "lognormal", "log-pearson-3", "pareto"});
  return {distribution,   span(low),    span(high), span(counts), span(of_location),
          span(of_scale), proportional, mean,       spread};
}

}  // namespace

void bind_margins(py::module_& module) {
  module.def("log_posterior",
             [](const GivenEvidence& given, const Array<double>& points, const Run& run) {
               const Evidence evidence = evidence_of(given);
               const auto work = [&](Context& context) {
                 return log_posterior(evidence, span(points), context);
               };
               return to_array(execute(run, work));
             });
  module.def("find_mode", [](const GivenEvidence& given, const Array<double>& start,
                             const Run& run) {
    const Evidence evidence = evidence_of(given);
    Mode mode =
        execute(run, [&](Context& context) { return find_mode(evidence, span(start), context); });
    return py::make_tuple(to_array(std::move(mode.point)), to_array(std::move(mode.information)),
                          mode.log_posterior, mode.regular);
  });
  module.def("inverse_box_cox",
             [](const Array<double>& z, const Array<double>& shapes, const Run& run) {
               return to_array(execute(run, [&](Context& context) {
                 return inverse_box_cox(span(z), span(shapes), context);
               }));
             });
  module.def("match_skews", [](const Array<double>& variates, const Array<double>& skews,
                               const Array<double>& weights, std::pair<double, double> limits,
                               const Run& run) {
    const SkewMatch match{span(variates), span(skews), span(weights), limits.first, limits.second};
    return to_array(execute(run, [&](Context& context) { return match_skews(match, context); }));
  });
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
