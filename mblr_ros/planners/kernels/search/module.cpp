#include "binding.hpp"
#include "search.hpp"

namespace py = pybind11;

PYBIND11_MODULE(_search, module) {
  module.def("search", [](const py::object& encoded, const py::list& starts, long fewest_operations, double lower_bound,
                          double seconds, double counted_seconds, std::uint64_t seed, int workers,
                          const py::object& cancel) {
    const mblr::Instance instance = mblr::read_instance(encoded);
    const mblr::search::Options options{seed, workers, counted_seconds, {fewest_operations, lower_bound}};
    std::vector<mblr::search::Steps> plans;
    for (const py::handle start : starts) plans.push_back(mblr::read_steps(start));
    return mblr::write_steps(mblr::run_stoppable(
        seconds, cancel, [&](const mblr::Stop& stop) { return mblr::search::search(instance, plans, options, stop); }));
  });
}
