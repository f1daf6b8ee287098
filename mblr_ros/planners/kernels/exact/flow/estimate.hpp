// The flow bound as a heuristic for A*. The prices prove a bound from any state, as only the rows' limits change.
#pragma once

#include "../state.hpp"
#include "ascent.hpp"

namespace mblr::flow {

class Estimate {
 public:
  explicit Estimate(const FlowBound& flow);

  // The calls below are for steps from this state.
  void measure(const exact::State& state);
  // A bound on the cost of what follows the step. Where operations come first, it is for at most `operations` more.
  // It is infinite if the relaxation has no such step, since some optimal plan then does without.
  double after(const Step& step, long operations) const;

 private:
  double lying(int node, int kind) const;
  bool needs_take(int node, int kind) const;
  double to_destination(int node, int kind) const;
  double hole(int node, int empty_node) const;

  const FlowBound& flow_;
  const Network& network_;
  const Certificate& certificate_;
  std::vector<int> commodity_of_;  // for each kind, or -1 unless it is one object with one place to go
  std::vector<int> destination_;  // for each commodity: its first node to go to

  const exact::State* state_ = nullptr;
  double lying_ = 0;  // what the cells' contents are worth
  std::vector<int> empty_nodes_;  // those whose holes are followed
  std::vector<int> untouched_;  // the rows of the closed sets that are still as they were at the start
};

}  // namespace mblr::flow
