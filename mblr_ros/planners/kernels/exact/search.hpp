// A* over every legal operation. Nothing is ruled out except by a lower bound.
#pragma once

#include "flow/ascent.hpp"
#include "instance.hpp"
#include "stop.hpp"

namespace mblr::exact {

enum class Ending { kProven, kStopped, kOutOfMemory };

struct Result {
  std::vector<Step> best;
  double lower_bound;  // where operations come first, 0 until `best` is known to have the fewest
  Ending ending;
};

// `incumbent` is a legal plan. `flow` is a flow bound of the same problem to prune with, or null. The search ends as if
// stopped after `most_expansions` states.
Result search(const Instance& instance, const std::vector<Step>& incumbent, const flow::FlowBound* flow,
              double most_bytes, long most_expansions, const Stop& stop);

}  // namespace mblr::exact
