// The world between two operations.
#pragma once

#include <algorithm>

#include "pricing.hpp"

namespace mblr::exact {

struct State {
  explicit State(const Instance& instance) : cells(instance.start), held(instance.held), arm(instance.arm) {}

  void apply(const Step& step) {
    cells[step.cell] = step.put;
    exchange(step.put, step.take);
    arm = step.cell;
    front = front_after(step);
  }

  void undo(const Step& step, int earlier_arm, int earlier_front) {
    cells[step.cell] = step.take;
    exchange(step.take, step.put);
    arm = earlier_arm;
    front = earlier_front;
  }

  std::vector<int> cells, held;  // `held` is in no order
  int arm, front = kNoFront;

 private:
  void exchange(int leaving, int coming) {
    if (leaving != kNothing) {
      *std::find(held.begin(), held.end(), leaving) = held.back();
      held.pop_back();
    }
    if (coming != kNothing) held.push_back(coming);
  }
};

}  // namespace mblr::exact
