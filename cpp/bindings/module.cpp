// The Python module, put together from one binding function for each topic.
#include <string>

#include "support.hpp"

// The module has no classes of its own to build or hold: options come as strings and numbers.
PYBIND11_MODULE(_core, module) {
  using namespace pickands::bindings;
  module.doc() = "The compiled core of pickands. Private: it may change in any release.";
  module.attr("compiler") = PICKANDS_COMPILER;
  module.def("supported_simd", [] {
    std::vector<std::string> names{"baseline"};
    if (pickands::supported(pickands::Simd::avx2)) names.emplace_back("avx2");
    return names;
  });
  bind_cells(module);
  bind_ranks(module);
  bind_estimators(module);
  bind_bootstrap(module);
  bind_simulation(module);
  bind_calibrated(module);
  bind_pairs(module);
  bind_families(module);
  bind_margins(module);
  bind_conditional(module);
  bind_network(module);
  bind_storms(module);
}
