// A* over every legal operation. Nothing is ruled out except by a lower bound.
#pragma once

#include "instance.hpp"
#include "stop.hpp"

namespace mblr::exact {

enum class Ending { kProven, kStopped, kOutOfMemory };

struct Result {
  std::vector<Step> best;
  double lower_bound;  // where operations come first, 0 until `best` is known to have the fewest
  Ending ending;
};

// `incumbent` is a legal plan. The search ends as if stopped after `most_expansions` states.
Result search(const Instance& instance, const std::vector<Step>& incumbent, double most_bytes, long most_expansions,
              const Stop& stop);

}  // namespace mblr::exact
