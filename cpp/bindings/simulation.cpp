// Binds what draws from a fitted copula.
#include "field.hpp"
#include "pickands/survival.hpp"

namespace pickands::bindings {
namespace {

/// Knots and values.
using PolygonArrays = std::pair<Array<double>, Array<double>>;

PolygonCopula copula(const PolygonArrays& polygon) {
  return {span(polygon.first), span(polygon.second)};
}

/// `stops` has the shape (paths, stops on each, 2).
Staircases staircases(const Array<std::uint8_t>& censored, const Array<std::uint32_t>& stops) {
  if (stops.ndim() != 3) throw py::value_error("stops must have three axes");
  return {span(censored), span(stops), static_cast<std::size_t>(stops.shape(1))};
}

}  // namespace

void bind_simulation(py::module_& module) {
  module.attr("powers") = py::tuple(py::cast(kPowers));
  module.def("sample_copula", [](const PolygonArrays& polygon, std::size_t rows, std::uint64_t seed,
                                 std::size_t replicate, const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return sample_copula(copula(polygon), rows, seed, replicate, context);
    }));
  });
  module.def("calibrate", [](const Array<Rank>& ranks, const PolygonArrays& polygon,
                             const GridOptions& options, std::size_t count, std::uint64_t seed,
                             const Run& run) {
    Calibration result = execute(run, [&](Context& context) {
      return calibrate(sample(ranks), copula(polygon), grid(options), {count, seed}, context);
    });
    return py::make_tuple(to_tuple(std::move(result.field)), to_array(std::move(result.moments)));
  });
  module.def("simulate_estimates", [](const Array<Rank>& ranks, const PolygonArrays& polygon,
                                      const Array<double>& t, const EstimatorOptions& options,
                                      std::size_t count, std::uint64_t seed, const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return simulate_estimates(sample(ranks), copula(polygon), span(t), estimator(options),
                                {count, seed}, context);
    }));
  });
  module.def("joint_survival",
             [](const Array<std::uint32_t>& partner, const Array<std::uint8_t>& censored,
                const Array<std::uint32_t>& stops) {
               return to_array(joint_survival(span(partner), staircases(censored, stops)));
             });
  module.def("simulate_survival",
             [](const PolygonArrays& polygon, const Array<std::uint8_t>& censored,
                const Array<std::uint32_t>& stops, std::size_t first, std::size_t count,
                std::uint64_t seed, const Run& run) {
               const Staircases paths = staircases(censored, stops);
               return to_array(execute(run, [&](Context& context) {
                 return simulate_survival(copula(polygon), paths, first, {count, seed}, context);
               }));
             });
}

}  // namespace pickands::bindings
