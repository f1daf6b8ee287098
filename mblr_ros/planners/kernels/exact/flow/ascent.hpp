// Raises a lower bound by dual ascent on the flow relaxation.
#pragma once

#include <memory>

#include "certificate.hpp"

namespace mblr::flow {

// A problem's relaxation, and the best prices that were found for it.
struct FlowBound {
  FlowBound(const Instance& problem, Demands its_demands, long most_operations, double cost_unit)
      : instance(problem),
        demands(std::move(its_demands)),
        unit(cost_unit),
        network(instance, demands, most_operations, unit) {}

  double bound() const { return unit * certificate.bound; }

  const Instance instance;
  const Demands demands;
  const double unit;  // of the network's costs, so that its prices are about 1 whatever the weights
  const Network network;
  Certificate certificate;
};

// `operations` and `cost` are those of a legal plan. It returns before the budget is spent if the prices settle. The
// result is null if the problem is too large for the budget, or nothing was proven.
std::unique_ptr<FlowBound> ascend(const Instance& instance, long operations, double cost, Budget& budget);

}  // namespace mblr::flow
