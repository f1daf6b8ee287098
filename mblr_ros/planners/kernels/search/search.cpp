#include "search.hpp"

#include "assignment.hpp"
#include "beam.hpp"
#include "following.hpp"

namespace mblr::search {

Steps search(const Instance& instance, const std::vector<Steps>& starts, const Options& options, const Stop& stop) {
  constexpr int kWindow = 1200;
  Steps plan = follow_strands(instance, match_objects(instance, stop), kWindow / 2);
  for (const Steps& start : starts) {
    if (score(instance, start) < score(instance, plan)) plan = start;
  }
  const bool counted = options.counted_seconds > 0;
  Effort effort(stop, counted, 0.9 * (counted ? options.counted_seconds : stop.limit()));
  const double threads = std::max(1, swapping_load(instance.buffers, instance.heads));
  const Style style{std::pow(threads, row_axis(instance) < 0 ? -0.55 : -0.8), 1, 1.3, 0.5, 0.1, 0.5, 0.3, 0.1};
  const int size = static_cast<int>(plan.size());
  Moment moment{instance.start, instance.held};
  Steps better;
  for (int first = 0; first < size; first += kWindow + 1) {
    const int last = std::min(size, first + kWindow);
    Steps part(plan.begin() + first, plan.begin() + last);
    const Step *before = first ? &plan[first - 1] : nullptr, *after = last < size ? &plan[last] : nullptr;
    if (!stop()) {
      const Window window(instance, plan, first, last, moment, false);
      if (const auto found = beam_search(window, style, effort, effort.left() * (last - first) / (size - first))) {
        const Steps steps = window.restore(*found);
        if (score(instance, steps, before, after) < score(instance, part, before, after)) part = steps;
      }
    }
    if (after) part.push_back(*after);
    for (const Step& step : part) moment.play(step), better.push_back(step);
  }
  return better;
}

}  // namespace mblr::search
