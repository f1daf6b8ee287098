// Karp's elevator (Knuth, TAOCP vol. 3, 5.4.8) shows that the arm can cross each gap fully loaded with objects that
// must cross it. His rule swaps at every chance. Here the arm swaps only to place an object, or when it must.
#include "elevator.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "range_counts.hpp"
#include "window.hpp"

namespace mblr::search {
namespace {

// An object, or the lack of one. Its target is a place along the row, or -1 for the tool at the end.
struct Token {
  int kind, target;
};

// Two steps in a row at one cell become one, and a step that changes nothing is dropped.
void append(Steps& steps, Step step) {
  if (!steps.empty() && steps.back().cell == step.cell) step.take = steps.back().take, steps.pop_back();
  if (step.put != step.take) steps.push_back(step);
}

// The tool always holds one token for each buffer. Gap g lies between the places g and g + 1.
//
// Each gap has a number of trips left: upward crossings, each with a crossing back. Its slack is the seats on those
// trips that no token needs. A token that crosses the wrong way, or for nothing, uses up a seat. Any walk that
// overdraws neither has the least travel, and there is always a way on: up if the gap above has more trips left than
// the gap below, and otherwise down.
class Elevator {
 public:
  // `tokens` are the tool's, and then the row's.
  Elevator(const std::vector<Token>& tokens, int buffers)
      : buffers_(buffers),
        held_(tokens.begin(), tokens.begin() + buffers),
        row_(tokens.begin() + buffers, tokens.end()),
        top_(static_cast<int>(row_.size()) - 1),
        slack_(row_.size()),
        trips_(count_trips(tokens)) {}

  // The steps have places for cells.
  Steps run() {
    while (at_ > 0 || trips_[0] > 0) {
      decide();
      move();
    }
    place();
    return steps_;
  }

 private:
  std::vector<int> count_trips(const std::vector<Token>& tokens) {
    std::vector<int> trips(row_.size());
    for (int index = 0; index < static_cast<int>(tokens.size()); ++index) {
      const int place = std::max(0, index - buffers_), target = tokens[index].target;
      if (target > place) ++trips[place], --trips[target];
    }
    std::partial_sum(trips.begin(), trips.end(), trips.begin());
    for (int gap = 0; gap < top_; ++gap) {
      const int crossing = std::exchange(trips[gap], std::max(1, (trips[gap] + buffers_ - 1) / buffers_));
      slack_[gap] = trips[gap] * buffers_ - crossing;
    }
    return trips;
  }

  // Orders tokens by how far they are bound in the arm's direction.
  auto nearer() const {
    return [way = way_](const Token& a, const Token& b) { return way * a.target < way * b.target; };
  }

  void place() {
    for (Token& token : held_) {
      if (token.target == at_) return exchange(token);
    }
  }

  bool is_bound(const Token& token, int way) const { return way * token.target > way * at_; }

  int wasted_seats(int way) const {
    const auto is_wasted = [&](const Token& token) { return !is_bound(token, way); };
    return static_cast<int>(std::count_if(held_.begin(), held_.end(), is_wasted));
  }

  // `saved` wasted seats are about to be filled by an exchange.
  bool may_go(int way, int saved = 0) const {
    if (way > 0) return trips_[at_] > 0 && wasted_seats(way) - saved <= slack_[at_];
    // The arm must not leave for good while there are trips to make above it.
    return at_ > 0 && wasted_seats(way) - saved <= slack_[at_ - 1] && (trips_[at_ - 1] > 0 || trips_[at_] == 0);
  }

  // Places a token if it can, and otherwise exchanges one only if it must.
  void decide() {
    place();
    if (may_go(way_)) return;
    if (!(is_bound(row_[at_], way_) && may_go(way_, 1))) way_ = -way_;
    if (!may_go(way_)) exchange(*std::min_element(held_.begin(), held_.end(), nearer()));
  }

  void exchange(Token& held) {
    append(steps_, {at_, held.kind, row_[at_].kind});
    std::swap(held, row_[at_]);
  }

  // With a wasted seat the arm crosses one gap. Otherwise it goes on to the nearest target, as nothing changes before.
  void move() {
    int next = at_ + way_;
    if (const int wasted = wasted_seats(way_)) {
      slack_[std::min(at_, next)] -= wasted;
    } else {
      next = std::min_element(held_.begin(), held_.end(), nearer())->target;
      if (way_ < 0) next = std::max(next, trips_.last_zero(0, at_ - 1) + 1);
    }
    if (way_ > 0) trips_.decrement(at_, next);
    at_ = next;
  }

  const int buffers_;
  std::vector<Token> held_, row_;
  const int top_;  // the last place
  std::vector<int> slack_;
  RangeCounts trips_;
  int at_ = 0, way_ = 1;  // the arm's place, and its direction: 1 for up, -1 for down
  Steps steps_;
};

// The tool's tokens, then those of `cells`. Tokens of a kind keep their order, so the fewest cross each gap.
std::vector<Token> tokens_along(const Instance& instance, const std::vector<int>& cells, const std::vector<int>& end,
                                int buffers) {
  std::vector<Token> tokens(buffers, {kNothing, 0}), goals(buffers, {kNothing, -1});
  for (std::size_t slot = 0; slot < instance.held.size(); ++slot) tokens[slot].kind = instance.held[slot];
  for (std::size_t place = 0; place < cells.size(); ++place) {
    tokens.push_back({instance.start[cells[place]], 0});
    goals.push_back({end[cells[place]], static_cast<int>(place)});
  }
  std::vector<int> order(tokens.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return tokens[a].kind < tokens[b].kind; });
  std::stable_sort(goals.begin(), goals.end(), [](const Token& a, const Token& b) { return a.kind < b.kind; });
  for (std::size_t i = 0; i < order.size(); ++i) tokens[order[i]] = goals[i];
  return tokens;
}

}  // namespace

std::optional<Steps> sweep_row(const Instance& instance, const Targets& targets) {
  const int buffers = swapping_load(instance.buffers, instance.heads);
  if (buffers < std::max<int>(1, instance.held.size())) return std::nullopt;
  std::vector<int> end(instance.cells, kNothing), cells;
  for (int object = 0; object < static_cast<int>(targets.size()); ++object) {
    if (targets[object] == kNothing) continue;
    end[targets[object]] = object < instance.cells ? instance.start[object] : instance.held[object - instance.cells];
  }
  for (int cell = 0; cell < instance.cells; ++cell) {
    if (instance.start[cell] != end[cell]) cells.push_back(cell);
  }
  const int axis = row_axis(instance, cells);
  if (axis < 0) return std::nullopt;
  std::stable_sort(cells.begin(), cells.end(),
                   [&](int a, int b) { return instance.positions[a][axis] < instance.positions[b][axis]; });
  const auto detour = [&](int cell) { return instance.leg(instance.arm, cell) + instance.leg(cell, instance.rest); };
  if (detour(cells.back()) < detour(cells.front())) std::reverse(cells.begin(), cells.end());

  Steps steps = Elevator(tokens_along(instance, cells, end, buffers), buffers).run();
  for (Step& step : steps) step.cell = cells[step.cell];
  return steps;
}

}  // namespace mblr::search
