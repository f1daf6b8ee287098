// A lower bound on the cost of finishing from a state.
#pragma once

#include "operation_bound.hpp"
#include "travel_bound.hpp"

namespace mblr::exact {

struct CostBound {
  double fewest;  // for plans with exactly the needed operations
  double more;    // for plans with more
};

class Bound {
 public:
  explicit Bound(const Instance& instance) : operations(instance), instance_(instance), travel_(instance) {
    swap_cost_ = instance.head_change(0, 0);
    for (int cell = 1; cell < instance.cells; ++cell) swap_cost_ = std::min(swap_cost_, instance.head_change(cell, cell));
  }

  CostBound cost(const State& state, const Needed& needed) {
    const double any = travel_.any_plan(state), fewest = std::max(any, travel_.fewest_operations(state));
    const double each = instance_.operation_cost;
    const double handling = each * needed.operations + instance_.pick_cost * needed.takes + instance_.put_cost * needed.puts;
    // A swap changes head, and only one more operation can avoid it.
    const int swaps = std::max(0, needed.takes + needed.puts - needed.operations);
    return {handling + swap_cost_ * swaps + instance_.travel_cost * fewest,
            handling + each + std::min(each, swap_cost_) * std::max(0, swaps - 1) + instance_.travel_cost * any};
  }

  OperationBound operations;

 private:
  const Instance& instance_;
  TravelBound travel_;
  double swap_cost_;
};

}  // namespace mblr::exact
