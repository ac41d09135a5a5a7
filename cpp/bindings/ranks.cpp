// Binds ranking, sorting and counting.
#include "pickands/counting.hpp"
#include "support.hpp"

namespace pickands::bindings {
namespace {

template <class T>
bool add_column(std::vector<Column>& columns, const py::array& array) {
  if (!py::isinstance<py::array_t<T, py::array::c_style>>(array)) return false;
  if (reinterpret_cast<std::uintptr_t>(array.data()) % alignof(T) != 0) return false;
  columns.emplace_back(static_cast<const T*>(array.data()));
  return true;
}

template <auto Function>
auto rank(const std::vector<py::array>& arrays, const std::string& ties, const Run& run) {
  const auto rule = named<Ties>(ties, {"average", "max", "min"});
  const py::ssize_t rows = arrays.empty() ? 0 : arrays.front().size();
  std::vector<Column> columns;
  for (const py::array& array : arrays) {
    if (array.size() != rows) throw py::value_error("the columns have unequal lengths");
    if (!add_column<double>(columns, array) && !add_column<std::int64_t>(columns, array) &&
        !add_column<std::uint64_t>(columns, array)) {
      throw py::type_error("a column must be contiguous float64, int64 or uint64");
    }
  }
  return to_array(execute(run, [&](Context& context) {
    return Function(columns, static_cast<std::size_t>(rows), rule, context);
  }));
}

}  // namespace

void bind_ranks(py::module_& module) {
  module.def("rank_columns", rank<rank_columns>);
  module.def("rank_rows", rank<rank_rows>);
  module.def("sort_rows", [](const Array<Rank>& ranks, const Run& run) {
    auto sorted = execute(
        run, [&](Context& context) { return sort_rows(span(ranks), dimension(ranks), context); });
    return py::make_tuple(to_array(std::move(sorted.ranks)), to_array(std::move(sorted.order)));
  });
  module.def("count_below",
             [](const Array<Rank>& ranks, const Array<double>& points, const Run& run) {
               return to_array(execute(run, [&](Context& context) {
                 return count_below(sample(ranks), span(points), context);
               }));
             });
}

}  // namespace pickands::bindings
