// Binds the calibrated test's work on more than two columns.
#include "pickands/network.hpp"

#include "support.hpp"

namespace pickands::bindings {
namespace {

/// Pairs and rays.
using ProbeArrays = std::pair<Array<std::uint32_t>, Array<double>>;

py::tuple summary_arrays(Summaries found) {
  return py::make_tuple(to_array(std::move(found.moments)), to_array(std::move(found.counts)));
}

}  // namespace

void bind_network(py::module_& module) {
  module.attr("ray_steps") = Probes::kSteps;
  module.def("summarise_network",
             [](const Array<Rank>& ranks, const ProbeArrays& probes, const Run& run) {
               return summary_arrays(execute(run, [&](Context& context) {
                 return summarise_network(sample(ranks), spans<Probes>(probes), context);
               }));
             });
  module.def("simulate_network",
             [](const Array<Rank>& ranks, const StormArrays& storms, const ProbeArrays& probes,
                std::size_t first, std::size_t count, std::uint64_t seed, const Run& run) {
               return summary_arrays(execute(run, [&](Context& context) {
                 return simulate_network(sample(ranks), spans<Storms>(storms),
                                         spans<Probes>(probes), first, {count, seed}, context);
               }));
             });
  using Reals = Array<double>;
  module.def("ray_fields", [](const Array<std::uint32_t>& counts,
                              const std::tuple<Reals, Reals, Reals>& weights, const Reals& centre,
                              const Run& run) {
    RayFields found = execute(run, [&](Context& context) {
      return ray_fields(span(counts), spans<RayWeights>(weights), span(centre), context);
    });
    return py::make_tuple(to_array(std::move(found.fields)), to_array(std::move(found.centre)));
  });
  module.def("draw_network", [](const Array<Rank>& ranks, const StormArrays& storms,
                                std::size_t replicate, std::uint64_t seed, const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return draw_network(sample(ranks), spans<Storms>(storms), replicate, seed, context);
    }));
  });
}

}  // namespace pickands::bindings
