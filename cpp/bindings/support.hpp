// Converts arrays and options, and runs the core without the GIL.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <chrono>
#include <memory>
#include <stdexcept>
#include <string>
#include <thread>
#include <tuple>
#include <utility>
#include <vector>

#include "pickands/estimators.hpp"

namespace pickands::bindings {

namespace py = pybind11;

/// An input array. One of another type or layout, or an unaligned one, is copied first.
template <class T>
using Array =
    py::array_t<T, int{py::array::c_style} | int{py::detail::npy_api::NPY_ARRAY_ALIGNED_}>;

/// Workers, instruction set, and None or a function that is told the share of the work done.
using Run = std::tuple<std::size_t, std::string, py::object>;
/// Method, k and gamma.
using EstimatorOptions = std::tuple<std::string, double, double>;
/// Shares and strengths.
using StormArrays = std::pair<Array<double>, Array<double>>;

/// The enumerator whose name is `name`, given all names in the order of the enumeration.
template <class Enum>
Enum named(const std::string& name, std::initializer_list<const char*> names) {
  const auto* found = std::find(names.begin(), names.end(), name);
  if (found == names.end()) throw std::invalid_argument("unknown option " + name);
  return static_cast<Enum>(found - names.begin());
}

inline Estimator estimator(const EstimatorOptions& options) {
  const auto& [method, k, gamma] = options;
  return {named<Method>(method, {"md", "cfg", "pickands", "madogram", "l2"}), k, gamma};
}

template <class T>
Span<const T> span(const Array<T>& array) {
  return {array.data(), static_cast<std::size_t>(array.size())};
}

/// An aggregate of spans, from a pair or a tuple of arrays.
template <class Aggregate, class Arrays>
Aggregate spans(const Arrays& arrays) {
  return std::apply([](const auto&... each) { return Aggregate{span(each)...}; }, arrays);
}

/// The number of columns of an array of ranks, which has one row per column.
inline std::size_t dimension(const Array<Rank>& ranks) {
  if (ranks.ndim() != 2) throw py::value_error("ranks must have one row per column");
  return static_cast<std::size_t>(ranks.shape(0));
}

inline Sample sample(const Array<Rank>& ranks) { return {span(ranks), dimension(ranks)}; }

/// A flat array that takes over the memory of `values`.
template <class T>
py::array_t<T> to_array(std::vector<T> values) {
  auto owned = std::make_unique<std::vector<T>>(std::move(values));
  const py::capsule owner(owned.get(), [](void* p) { delete static_cast<std::vector<T>*>(p); });
  const std::vector<T>* held = owned.release();
  return py::array_t<T>(static_cast<py::ssize_t>(held->size()), held->data(), owner);
}

/// Releases the GIL for as long as it lives.
class Unlocked {
 public:
  Unlocked() : state_(PyEval_SaveThread()) {}
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;
  ~Unlocked() { lock(); }

  /// Runs `step` with the GIL held.
  template <class Step>
  void locked(const Step& step) {
    struct Release {
      PyThreadState*& state;
      ~Release() { state = PyEval_SaveThread(); }
    };
    lock();
    const Release release{state_};
    step();
  }

 private:
  void lock() noexcept {
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      // Python ends a daemon thread that wakes during shutdown by unwinding it, which would
      // abort the process here. Wait for the process to end instead.
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  }

  PyThreadState* state_;
};

/// work(context) without the GIL. Ctrl-C, or an error in the progress callback, stops it.
template <class Work>
auto execute(const Run& run, const Work& work) {
  const auto simd = named<Simd>(std::get<1>(run), {"baseline", "avx2"});
  const py::object& progress = std::get<2>(run);
  Unlocked unlocked;
  Context context(std::get<0>(run), simd, [&](double share) {
    unlocked.locked([&] {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (!progress.is_none()) progress(share);
    });
  });
  return work(context);
}

void bind_cells(py::module_& module);
void bind_ranks(py::module_& module);
void bind_estimators(py::module_& module);
void bind_bootstrap(py::module_& module);
void bind_simulation(py::module_& module);
void bind_calibrated(py::module_& module);
void bind_pairs(py::module_& module);
void bind_families(py::module_& module);
void bind_margins(py::module_& module);
void bind_conditional(py::module_& module);
void bind_network(py::module_& module);
void bind_storms(py::module_& module);

}  // namespace pickands::bindings
