// The anytime search behind the `auto` planner.
#pragma once

#include <cstdint>

#include "score.hpp"
#include "stop.hpp"

namespace mblr::search {

struct Options {
  std::uint64_t seed;
  int workers;
  // Above 0: plan for this many seconds of counted work, which gives the same result on any machine.
  double counted_seconds;
};

// A plan at least as good as each of the legal plans in `starts`.
Steps search(const Instance& instance, const std::vector<Steps>& starts, const Options& options, const Stop& stop);

}  // namespace mblr::search
