// Binds the mixture of logistic storms, and the chances that many columns exceed.
#include "pickands/storms.hpp"

#include "pickands/exceedances.hpp"
#include "pickands/normal_equations.hpp"
#include "support.hpp"

namespace pickands::bindings {

void bind_storms(py::module_& module) {
  using Reals = Array<double>;
  using Questions = std::pair<Reals, Array<std::uint32_t>>;

  const auto at_points = [](auto function) {
    return [function](const StormArrays& storms, const Reals& points, const Run& run) {
      return to_array(execute(run, [&](Context& context) {
        return function(spans<Storms>(storms), span(points), context);
      }));
    };
  };
  module.def("storm_tail", at_points(storm_tail));
  module.def("storm_terms", at_points(storm_terms));
  module.def("sample_storms",
             [](const StormArrays& storms, std::size_t rows, std::uint64_t seed, const Run& run) {
               return to_array(execute(run, [&](Context& context) {
                 return sample_storms(spans<Storms>(storms), rows, seed, context);
               }));
             });
  module.def(
      "add_storm",
      [](const Reals& shares, double strength, const std::tuple<Reals, Reals, Reals>& variates,
         Reals& scores, const Run& run) {
        const Span<double> raised(scores.mutable_data(), static_cast<std::size_t>(scores.size()));
        execute(run, [&](Context& context) {
          add_storm(span(shares), strength, spans<StormVariates>(variates), raised, context);
        });
      },
      py::arg(), py::arg(), py::arg(), py::arg().noconvert(), py::arg());
  module.def("solve_normal_equations",
             [](const Reals& gram, const Reals& products, const Reals& start, const Run& run) {
               return to_array(execute(run, [&](Context& context) {
                 return solve_normal_equations(span(gram), span(products), span(start), context);
               }));
             });
  module.def("weigh_events", [](const std::tuple<Array<std::int16_t>, Reals, Reals>& events,
                                const Questions& questions, const Run& run) {
    return to_array(execute(run, [&](Context& context) {
      return weigh_events(spans<RankedEvents>(events), spans<CountQuestions>(questions), context);
    }));
  });
  module.def("flood_chances",
             [](const std::tuple<Reals, Reals, Array<std::uint32_t>, Reals>& spectrum,
                const Questions& questions, const Run& run) {
               return to_array(execute(run, [&](Context& context) {
                 return flood_chances(spans<Spectrum>(spectrum), spans<CountQuestions>(questions),
                                      context);
               }));
             });
}

}  // namespace pickands::bindings
