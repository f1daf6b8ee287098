// What a run of steps costs, and which of two is better.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "pricing.hpp"

namespace mblr::search {

using Steps = std::vector<Step>;

// `operations` stays 0 unless the objective is fewest operations first.
struct Score {
  long operations = 0;
  double cost = 0;

  bool operator<(const Score& other) const {
    if (operations != other.operations) return operations < other.operations;
    return cost < other.cost - 1e-13 * other.cost;
  }
};

// How many objects the arm can carry and still swap.
inline int swapping_load(int buffers, int heads) { return std::min(buffers, heads - 1); }

inline bool changes_heads(const Instance& instance) {
  return instance.head_change_table || instance.head_change_cost > 0;
}

// `before` and `after` are the steps on either side, or null at an end of the plan.
inline Score score(const Instance& instance, const Steps& steps, const Step* before = nullptr,
                   const Step* after = nullptr) {
  int cell = before ? before->cell : instance.arm, front = before ? front_after(*before) : kNoFront;
  double cost = 0;
  for (const Step& step : steps) {
    cost += approach_cost(instance, cell, front, step) + handling_cost(instance, step);
    cell = step.cell, front = front_after(step);
  }
  cost += after ? approach_cost(instance, cell, front, *after) : return_cost(instance, cell);
  return {instance.weighted ? 0 : static_cast<long>(steps.size()), cost};
}

}  // namespace mblr::search
