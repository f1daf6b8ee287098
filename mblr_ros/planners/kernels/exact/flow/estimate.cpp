// Each term is a row's price, times what the rest of the plan must add to that row.
#include "estimate.hpp"

namespace mblr::flow {

Estimate::Estimate(const FlowBound& flow)
    : flow_(flow), network_(flow.network), certificate_(flow.certificate), commodity_of_(flow.instance.kinds, -1) {
  for (int index = 0; index < network_.commodities; ++index) {
    const Commodity& commodity = flow.demands.commodities[index];
    destination_.push_back(network_.node(commodity.destinations[0]));
    if (commodity.is_sole_object && commodity.has_fixed_ends()) commodity_of_[commodity.kind] = index;
  }
}

void Estimate::measure(const exact::State& state) {
  state_ = &state, lying_ = 0;
  empty_nodes_.clear(), untouched_.clear();
  for (int node = 0; node < network_.nodes; ++node) {
    const int kind = state.cells[network_.cell(node)];
    lying_ += lying(node, kind);
    if (kind == kNothing && network_.hole_of[node] >= 0) empty_nodes_.push_back(node);
  }
  const auto is_untouched = [&](int cell) { return state.cells[cell] == flow_.instance.start[cell]; };
  for (const ClosedSet& closed : flow_.demands.closed_sets) {
    if (std::all_of(closed.cells.begin(), closed.cells.end(), is_untouched))
      untouched_.push_back(network_.closed_row[network_.node(closed.cells[0])]);
  }
}

double Estimate::after(const Step& step, long operations) const {
  const int node = network_.node(step.cell);
  const bool is_repeat = step.cell == state_->arm && state_->front != kNoFront;
  if (node < 0 || (is_repeat && !network_.repeats_cells)) return kInfinity;
  const Action action = step.put == kNothing ? kTake : step.take == kNothing ? kPut : kSwap;
  const Port port = network_.after(static_cast<int>(state_->held.size()), action);

  double value = lying_ + lying(node, step.put) - lying(node, step.take);
  value += certificate_.worth(network_.arm_row(node, port), -1);
  value += certificate_.worth(network_.count_row, static_cast<double>(operations));
  value += to_destination(node, step.take) - to_destination(node, step.put);
  for (const int kind : state_->held) value += to_destination(node, kind);
  for (const int empty : empty_nodes_) value += hole(node, empty);
  for (const int row : untouched_) value += certificate_.worth(row, row != network_.closed_row[node]);
  if (action == kTake) {
    // This take may turn out to be a spare one. If it is put back, so may the put that the cell now needs.
    value += certificate_.worth(network_.take_row[node], -1);
    if (step.take == flow_.instance.goal[step.cell]) value += certificate_.worth(network_.put_row[node], -1);
  } else if (network_.repeats_cells && needs_take(node, step.put)) {
    value += certificate_.worth(network_.arrival_row[node], -1);  // the arm is here already
  }
  return flow_.unit * certificate_.least_cost(value, operations);
}

double Estimate::lying(int node, int kind) const {
  const int cell = network_.cell(node), wants = flow_.instance.goal[cell], has = kind != kNothing;
  const bool is_wrong = wants != kAnything && kind != wants, is_first = kind == flow_.instance.start[cell];
  return to_destination(node, kind) +
         certificate_.worth(network_.balance_row[node], has - (wants != kNothing), has - (wants >= 0)) +
         certificate_.worth(network_.arrival_row[node], needs_take(node, kind)) +
         certificate_.worth(network_.take_row[node], is_first && needs_take(node, kind)) +
         certificate_.worth(network_.put_row[node], is_wrong) +
         certificate_.worth(network_.closed_row[node], is_wrong);
}

bool Estimate::needs_take(int node, int kind) const {
  const int wants = flow_.instance.goal[network_.cell(node)];
  if (kind == kNothing || wants != kAnything) return kind != kNothing && kind != wants;
  return commodity_of_[kind] >= 0 && destination_[commodity_of_[kind]] != node;
}

double Estimate::to_destination(int node, int kind) const {
  const int commodity = kind == kNothing ? -1 : commodity_of_[kind];
  if (commodity < 0) return 0;
  const int destination = destination_[commodity];
  return certificate_.prices[network_.commodity_rows(destination) + commodity] -
         certificate_.prices[network_.commodity_rows(node) + commodity];
}

// The hole of the cell where the arm is has no row: the next move says whether it rides.
double Estimate::hole(int node, int empty_node) const {
  return node == empty_node ? 0 : certificate_.worth(network_.hole_rows(node) + network_.hole_of[empty_node], -1);
}

}  // namespace mblr::flow
