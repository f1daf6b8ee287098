#include <pybind11/stl.h>

#include <unordered_map>

#include "binding.hpp"
#include "search.hpp"

namespace py = pybind11;
using namespace mblr::heads;
using mblr::Array;
using mblr::to_vector;

namespace {

// `source` is a planners.head_search.StopTimes.
StopTimes read_times(const py::object& source) {
  StopTimes times;
  const auto joints = to_vector<double>(source.attr("joints")), points = to_vector<double>(source.attr("points"));
  const auto lifts = to_vector<double>(source.attr("lifts")), levels = to_vector<double>(source.attr("levels"));
  const auto penalties = to_vector<double>(source.attr("penalties"));
  for (std::size_t i = 0; i < lifts.size(); ++i) {
    Place place{{}, {}, lifts[i], levels[i], penalties[i]};
    std::copy_n(&joints[6 * i], 6, place.joints.begin());
    std::copy_n(&points[3 * i], 3, place.point.begin());
    times.places.push_back(place);
  }
  const auto speeds = to_vector<double>(source.attr("speeds"));
  const auto accelerations = to_vector<double>(source.attr("accelerations"));
  for (int i = 0; i < 7; ++i) times.slowness[i] = 1 / speeds[i], times.inertia[i] = 1 / accelerations[i];
  times.weights = source.attr("weights").cast<std::array<double, 3>>();
  std::tie(times.same_metres, times.same_radians) = source.attr("same_place").cast<std::pair<double, double>>();
  times.alone = to_vector<double>(source.attr("alone"));
  times.joined = to_vector<double>(source.attr("joined"));
  times.heads = static_cast<int>(times.alone.size() / 2);
  return times;
}

Array<double> moves(const py::object& source, const py::object& starts, const py::object& ends) {
  const StopTimes times = read_times(source);
  const auto from = to_vector<int>(starts), to = to_vector<int>(ends);
  Array<double> seconds(static_cast<py::ssize_t>(from.size()));
  for (std::size_t i = 0; i < from.size(); ++i) seconds.mutable_data()[i] = times.move(from[i], to[i]);
  return seconds;
}

std::pair<std::vector<int>, std::vector<int>> reorder(const py::object& source, const py::object& rows, int buffers,
                                                      double seconds, long rounds, std::uint64_t seed, int workers,
                                                      const py::object& cancel) {
  const StopTimes times = read_times(source);
  Job job{times, {}, buffers};
  std::vector<int> heads;
  std::unordered_map<int, int> last_in_cell;
  std::vector<int> last_grip(times.heads, kNone);
  const auto flat = to_vector<int>(rows);
  for (int index = 0; 3 * index < static_cast<int>(flat.size()); ++index) {
    const int cell = flat[3 * index], head = flat[3 * index + 2];
    Handling handling{cell, flat[3 * index + 1] != 0, kNone};
    if (handling.grips) {
      last_grip[head] = index;
    } else if (last_grip[head] != kNone) {
      handling.partner = last_grip[head], job.handlings[last_grip[head]].partner = index;
    }
    if (last_in_cell.count(cell)) handling.earlier = last_in_cell[cell], job.handlings[handling.earlier].later = index;
    last_in_cell[cell] = index;
    job.handlings.push_back(handling);
    heads.push_back(head);
  }
  const Schedule best = mblr::run_stoppable(seconds, cancel, [&](const mblr::Stop& stop) {
    return search(job, Schedule(job, heads), rounds, seed, workers, stop);
  });
  return {best.order(), best.heads()};
}

}  // namespace

PYBIND11_MODULE(_heads, module) {
  module.def("moves", moves);
  module.def("reorder", reorder);
}
