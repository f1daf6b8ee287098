#include "binding.hpp"
#include "bound.hpp"
#include "search.hpp"

namespace mblr::exact {
namespace {

std::tuple<int, double, double> bound_start(const py::object& encoded) {
  const Instance instance = read_instance(encoded);
  py::gil_scoped_release released;
  const State state(instance);
  Bound bound(instance);
  const Needed needed = bound.operations(state);
  const CostBound cost = bound.cost(state, needed);
  return {needed.operations, cost.fewest, cost.more};
}

std::unique_ptr<flow::FlowBound> flow_bound(const py::object& encoded, long operations, double cost, double seconds,
                                            double counted_seconds, const py::object& cancel) {
  const Instance instance = read_instance(encoded);
  return run_stoppable(seconds, cancel, [&](const Stop& stop) {
    // The last round is the best, and must end before the stop.
    Budget budget(stop, counted_seconds > 0, counted_seconds > 0 ? counted_seconds : 0.95 * seconds);
    return flow::ascend(instance, operations, cost, budget);
  });
}

py::tuple py_search(const py::object& encoded, const py::object& incumbent, const flow::FlowBound* flow,
                    double most_bytes, long most_expansions, double seconds, const py::object& cancel) {
  const Instance instance = read_instance(encoded);
  const std::vector<Step> steps = read_steps(incumbent);
  const auto work = [&](const Stop& stop) { return search(instance, steps, flow, most_bytes, most_expansions, stop); };
  const Result result = run_stoppable(seconds, cancel, work);
  return py::make_tuple(write_steps(result.best), result.lower_bound, result.ending == Ending::kProven,
                        result.ending == Ending::kOutOfMemory);
}

}  // namespace

PYBIND11_MODULE(_exact, module) {
  module.def("bound_start", bound_start);
  py::class_<flow::FlowBound>(module, "FlowBound").def_property_readonly("bound", &flow::FlowBound::bound);
  // The result reads the cost tables, which `encoded` owns.
  module.def("flow_bound", flow_bound, py::keep_alive<0, 1>());
  module.def("search", py_search);
}

}  // namespace mblr::exact
