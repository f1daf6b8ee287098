// What every kernel's Python face shares.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <future>

#include "instance.hpp"
#include "stop.hpp"

namespace mblr {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const py::handle& values) {
  const auto array = values.cast<Array<T>>();
  return {array.data(), array.data() + array.size()};
}

// `encoded` is a planners.encoding.Encoded, and must outlive the result.
inline Instance read_instance(const py::object& encoded) {
  Instance instance;
  instance.start = to_vector<int>(encoded.attr("start"));
  instance.goal = to_vector<int>(encoded.attr("goal"));
  instance.held = to_vector<int>(encoded.attr("held"));
  instance.keep = to_vector<int>(encoded.attr("keep"));
  instance.cells = static_cast<int>(instance.start.size());
  const auto xyz = to_vector<double>(encoded.attr("positions"));
  for (std::size_t i = 0; i < xyz.size(); i += 3) instance.positions.push_back({xyz[i], xyz[i + 1], xyz[i + 2]});
  instance.kinds = encoded.attr("kinds").cast<int>();
  instance.arm = encoded.attr("arm").cast<int>();
  instance.rest = encoded.attr("rest").cast<int>();
  instance.buffers = encoded.attr("buffers").cast<int>();
  instance.heads = encoded.attr("heads").cast<int>();

  const py::object costs = encoded.attr("costs"), table = costs.attr("table"), change = costs.attr("head_change");
  instance.weighted = costs.attr("weighted").cast<bool>();
  instance.operation_cost = costs.attr("operation").cast<double>();
  instance.travel_cost = costs.attr("travel").cast<double>();
  instance.pick_cost = costs.attr("pick").cast<double>();
  instance.put_cost = costs.attr("put").cast<double>();
  if (!table.is_none()) instance.leg_table = table.cast<Array<double>>().data();
  if (py::isinstance<py::array>(change)) {
    instance.head_change_table = change.cast<Array<double>>().data();
  } else {
    instance.head_change_cost = change.cast<double>();
  }
  return instance;
}

inline std::vector<Step> read_steps(const py::handle& rows) {
  const auto flat = to_vector<int>(rows);
  std::vector<Step> steps;
  for (std::size_t i = 0; i + 2 < flat.size(); i += 3) steps.push_back({flat[i], flat[i + 1], flat[i + 2]});
  return steps;
}

inline Array<int> write_steps(const std::vector<Step>& steps) {
  Array<int> rows({static_cast<py::ssize_t>(steps.size()), py::ssize_t{3}});
  int* out = rows.mutable_data();
  for (const Step& step : steps) {
    *out++ = step.cell;
    *out++ = step.put;
    *out++ = step.take;
  }
  return rows;
}

// Runs `work(stop)` on a thread without the GIL, while this one watches `cancel` (a threading.Event) and Ctrl-C.
template <class Work>
auto run_stoppable(double seconds, const py::object& cancel, Work work) {
  Stop stop(seconds);
  const py::object is_set = cancel.attr("is_set");
  if (is_set().cast<bool>()) stop.cancel();
  auto result = std::async(std::launch::async, [&] { return work(stop); });
  const auto finishes_soon = [&] {
    py::gil_scoped_release released;
    return result.wait_for(std::chrono::milliseconds(5)) == std::future_status::ready;
  };
  try {
    while (!finishes_soon()) {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      if (is_set().cast<bool>()) stop.cancel();
    }
  } catch (...) {
    stop.cancel();
    result.wait();
    throw;
  }
  return result.get();
}

}  // namespace mblr
