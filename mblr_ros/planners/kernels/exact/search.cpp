// A* search with an incumbent plan as its upper bound, as in branch and bound.
#include "search.hpp"

#include <optional>
#include <queue>

#include "bound.hpp"
#include "flow/estimate.hpp"
#include "nodes.hpp"

namespace mblr::exact {
namespace {

constexpr int kHeldSlot = -1, kArmSlot = -2, kFrontSlot = -3;
constexpr double kBytesPerNode = 128;  // with its share of the table and the queue, while those grow
constexpr double kTie = 1e-11;         // costs this close, as a share, differ by rounding only

// What plans are ranked by. `operations` stays 0 under weights.
struct Rank {
  int operations;
  double cost;

  bool beats(const Rank& other) const {
    return operations != other.operations ? operations < other.operations : cost < other.cost * (1 - kTie);
  }
};

Rank rank(const Node& node) { return {node.operations, node.cost}; }

// An entry of the open list: a node, and the least operations and cost of any plan through it.
struct Waiting {
  double estimate;
  int operations, node;

  // The queue's top is the lowest estimate, and the newest among equals.
  bool operator<(const Waiting& other) const {
    if (operations != other.operations) return operations > other.operations;
    return estimate != other.estimate ? estimate > other.estimate : node < other.node;
  }
};

class Search {
 public:
  Search(const Instance& instance, const std::vector<Step>& incumbent, const flow::FlowBound* flow, const Stop& stop)
      : instance_(instance),
        stop_(stop),
        counted_(!instance.weighted),
        front_matters_(instance.has_head_change_cost()),
        bound_(instance),
        parent_bound_(instance),
        root_(instance),
        state_(instance),
        best_(incumbent),
        to_beat_{counted_ * static_cast<int>(incumbent.size()), plan_cost(instance, incumbent)} {
    if (flow) flow_.emplace(*flow);
  }

  Result run(double most_bytes, long most_expansions) {
    consider({where(state_.arm, state_.front), 0, 0, -1, 0, kNothing}, 0);
    for (long expansions = 0; !queue_.empty(); ++expansions) {
      const Waiting next = queue_.top();
      if (!Rank{next.operations, next.estimate}.beats(to_beat_)) break;
      if (next.operations == to_beat_.operations) proven_ = std::max(proven_, next.estimate);
      if (nodes_.size() * kBytesPerNode > most_bytes) return {best_, proven_, Ending::kOutOfMemory};
      queue_.pop();
      if (nodes_.find(nodes_[next.node].key) != next.node) continue;  // reached more cheaply since
      if (expansions >= most_expansions || !expand(next.node)) return {best_, proven_, Ending::kStopped};
    }
    return {best_, to_beat_.cost, Ending::kProven};
  }

 private:
  Key where(int arm, int front) const {
    return front_matters_ ? Key::of(kArmSlot, arm) + Key::of(kFrontSlot, front) : Key::of(kArmSlot, arm);
  }

  static Key lying(int cell, int kind) {
    return kind == kNothing ? Key{} : Key::of(cell, kind) - Key::of(kHeldSlot, kind);
  }

  void restore(int index) {
    path_.clear();
    for (; index > 0; index = nodes_[index].parent) path_.push_back({nodes_[index].cell, nodes_[index].put, kNothing});
    std::reverse(path_.begin(), path_.end());
    state_ = root_;
    for (Step& step : path_) {
      step.take = state_.cells[step.cell];
      state_.apply(step);
    }
  }

  // False if told to stop.
  bool expand(int index) {
    restore(index);
    list_children(index);
    const int arm = state_.arm, front = state_.front;
    for (const auto& [child, least_cost] : children_) {
      if ((work_ += instance_.cells) > 8192 && (work_ = 0, stop_())) return false;
      const int known = nodes_.find(child.key);
      if (known >= 0 && !rank(child).beats(rank(nodes_[known]))) continue;
      const Step step{child.cell, child.put, state_.cells[child.cell]};
      state_.apply(step);
      path_.push_back(step);
      consider(child, least_cost);
      path_.pop_back();
      state_.undo(step, arm, front);
    }
    return true;
  }

  void list_children(int index) {
    const Node& node = nodes_[index];
    const int arm = state_.arm, front = state_.front, load = static_cast<int>(state_.held.size());
    const bool none_to_spare = counted_ && node.operations + parent_bound_(state_).operations >= to_beat_.operations;
    const Key key = node.key - where(arm, front);
    puts_ = state_.held;
    puts_.push_back(kNothing);
    std::sort(puts_.begin(), puts_.end());
    puts_.erase(std::unique(puts_.begin(), puts_.end()), puts_.end());

    // A plan with fewer operations beats the best one at any cost, so there a bound on the cost rules nothing out.
    const bool is_priced = flow_ && (!counted_ || none_to_spare);
    if (is_priced) flow_->measure(state_);

    children_.clear();
    for (int cell = 0; cell < instance_.cells; ++cell) {
      if (instance_.keep[cell]) continue;
      for (int put : puts_) {
        const Step step{cell, put, state_.cells[cell]};
        const bool fits = load < instance_.heads && load + (put == kNothing) <= instance_.buffers;
        if (step.take == kNothing ? put == kNothing : !fits) continue;
        if (none_to_spare && !parent_bound_.may_advance(step)) continue;
        const double cost = node.cost + approach_cost(instance_, arm, front, step) + handling_cost(instance_, step);
        const double least_cost = is_priced ? cost + flow_->after(step, to_beat_.operations - node.operations - 1) : 0;
        if (is_priced && least_cost >= to_beat_.cost) continue;
        const Key next = key + where(cell, front_after(step)) + lying(cell, put) - lying(cell, step.take);
        children_.push_back({{next, cost, node.operations + counted_, index, cell, put}, least_cost});
        nodes_.prefetch(next);
      }
    }
  }

  // `state_` and `path_` are the node's, and no plan through it costs less than `least_cost`.
  void consider(const Node& node, double least_cost) {
    const Needed needed = bound_.operations(state_);
    const int operations = node.operations + counted_ * needed.operations;
    if (operations > to_beat_.operations) return;
    if (needed.operations == 0) {
      // The search goes on from here too: by a cost table, a further stop may be the cheaper way home.
      const Rank finished{operations, node.cost + return_cost(instance_, state_.arm)};
      if (finished.beats(to_beat_)) to_beat_ = finished, best_ = path_;
    }
    const CostBound left = bound_.cost(state_, needed);
    const double simple = counted_ ? left.fewest : std::min(left.fewest, left.more);
    const double estimate = std::max(least_cost, node.cost + simple);
    if (Rank{operations, estimate}.beats(to_beat_)) queue_.push({estimate, operations, nodes_.add(node)});
  }

  const Instance& instance_;
  const Stop& stop_;
  const bool counted_, front_matters_;  // whether operations come first; whether a change of head costs anything
  Bound bound_;
  OperationBound parent_bound_;
  std::optional<flow::Estimate> flow_;
  const State root_;
  State state_;  // the state that is being expanded
  std::vector<Step> path_, best_;  // the steps to `state_`; the best whole plan so far
  std::vector<int> puts_;
  std::vector<std::pair<Node, double>> children_;  // each with its flow bound
  Rank to_beat_;  // the rank of `best_`
  double proven_ = 0;  // the best lower bound so far
  long work_ = 0;
  Nodes nodes_;
  std::priority_queue<Waiting> queue_;  // the open list
};

}  // namespace

Result search(const Instance& instance, const std::vector<Step>& incumbent, const flow::FlowBound* flow,
              double most_bytes, long most_expansions, const Stop& stop) {
  return Search(instance, incumbent, flow, stop).run(most_bytes, most_expansions);
}

}  // namespace mblr::exact
