// Binds the reader's passes over cells. It calls them on short stretches, so they keep the GIL.
#include "pickands/cells.hpp"

#include "support.hpp"

namespace pickands::bindings {
namespace {

/// The text, and the start and the size of each cell.
using Stretch = std::tuple<Array<std::uint8_t>, Array<std::int64_t>, Array<std::int64_t>>;

Cells cells_of(const Stretch& stretch) {
  const auto& [text, starts, sizes] = stretch;
  const auto* bytes = static_cast<const char*>(static_cast<const void*>(text.data()));
  return {{bytes, static_cast<std::size_t>(text.size())}, span(starts), span(sizes)};
}

}  // namespace

void bind_cells(py::module_& module) {
  module.def("cut_lines", [](std::string_view lines, char delimiter, std::size_t width) {
    Places places = cut_lines(lines, delimiter, width);
    return py::make_tuple(to_array(std::move(places.starts)), to_array(std::move(places.sizes)));
  });
  module.def("join_cells", [](const Stretch& stretch) { return join_cells(cells_of(stretch)); });
  module.def("cells_starting", [](const Stretch& stretch, std::string_view characters) {
    return to_array(cells_starting(cells_of(stretch), characters));
  });
  module.def("changed_cells", [](const Stretch& stretch, bool by_shape) {
    return to_array(changed_cells(cells_of(stretch), by_shape));
  });
  module.def("short_decimals", [](const Stretch& stretch, char mark) {
    return to_array(short_decimals(cells_of(stretch), mark));
  });
}

}  // namespace pickands::bindings
