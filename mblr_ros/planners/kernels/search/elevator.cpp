// Karp's elevator (Knuth, TAOCP vol. 3, 5.4.8) shows that the arm can cross each gap fully loaded with objects that
// must cross it. His rule swaps at every chance. Here each buffer keeps its object until it has to.
#include "elevator.hpp"

#include <algorithm>
#include <numeric>

#include "window.hpp"

namespace mblr::search {
namespace {

// An object, or the lack of one. Its target is a place along the row, or -1 for the tool at the end.
struct Token {
  int kind, target;
};

// The tokens along the row, and which of a stretch is bound furthest either way.
class Row {
 public:
  explicit Row(std::vector<Token> tokens) : tokens_(std::move(tokens)), size_(static_cast<int>(tokens_.size())) {
    for (const int way : {-1, 1}) {
      auto& tree = trees_[way > 0];
      tree.resize(2 * size_);
      std::iota(tree.begin() + size_, tree.end(), 0);
      for (int node = size_ - 1; node > 0; --node) tree[node] = further(way, tree[2 * node], tree[2 * node + 1]);
    }
  }

  const Token& operator[](int place) const { return tokens_[place]; }

  void exchange(int place, Token& token) {
    std::swap(tokens_[place], token);
    for (const int way : {-1, 1}) {
      auto& tree = trees_[way > 0];
      for (int node = (place + size_) / 2; node > 0; node /= 2)
        tree[node] = further(way, tree[2 * node], tree[2 * node + 1]);
    }
  }

  int furthest(int way, int from, int to) const {
    const auto& tree = trees_[way > 0];
    int best = from;
    for (int low = std::min(from, to) + size_, high = std::max(from, to) + size_ + 1; low < high; low /= 2, high /= 2) {
      if (low % 2) best = further(way, best, tree[low++]);
      if (high % 2) best = further(way, best, tree[--high]);
    }
    return best;
  }

 private:
  int further(int way, int a, int b) const { return way * tokens_[b].target > way * tokens_[a].target ? b : a; }

  std::vector<Token> tokens_;
  int size_;
  std::vector<int> trees_[2];
};

// Makes one buffer hold a token that must cross, at every gap from `from` to `to` that still has one.
// Returns its steps, with places for cells.
Steps sweep_buffer(Row& row, Token& held, int way, int from, int to) {
  Steps steps;
  const auto exchange = [&](int place) {
    steps.push_back({place, held.kind, row[place].kind});
    row.exchange(place, held);
  };
  const auto beyond = [way](int a, int b) { return way * a > way * b; };
  for (int at = from; !beyond(held.target, to);) {
    if (!beyond(at, held.target)) {
      exchange(at = held.target);
    } else if (const int passed = row.furthest(way, from, at); beyond(row[passed].target, at)) {
      // The buffer should have changed to that token on its way here.
      for (; !steps.empty() && !beyond(passed, steps.back().cell); steps.pop_back())
        row.exchange(steps.back().cell, held);
      exchange(at = passed);
    } else {
      while (at != to && !beyond(row[at].target, at)) at += way;
      if (at == to) break;
      exchange(at);
    }
  }
  return steps;
}

// Two steps in a row at one cell become one, and a step that changes nothing is dropped.
void append(Steps& steps, Step step) {
  if (!steps.empty() && steps.back().cell == step.cell) step.take = steps.back().take, steps.pop_back();
  if (step.put != step.take) steps.push_back(step);
}

// The places where the arm turns. It goes to the far end, and on its way back goes over each stretch again for
// as long as objects remain that must cross it.
std::vector<int> turns(const std::vector<Token>& tokens, int buffers) {
  const int size = static_cast<int>(tokens.size()) - buffers;
  std::vector<int> crossing(size + 1);
  for (int place = -buffers; place < size; ++place) {
    const int target = tokens[place + buffers].target;
    if (target > std::max(place, 0)) ++crossing[std::max(place, 0)], --crossing[target];
  }
  std::partial_sum(crossing.begin(), crossing.end(), crossing.begin());
  std::vector<int> route{0, size - 1};
  std::vector<std::size_t> open;
  for (int place = size - 1; place >= 0; --place) {
    const std::size_t again = place ? std::max(0, crossing[place - 1] - 1) / buffers : 0;
    while (open.size() < again) open.push_back(route.size()), route.insert(route.end(), {0, place});
    for (; open.size() > again; open.pop_back()) route[open.back()] = place;
  }
  route.push_back(0);
  return route;
}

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

  std::vector<Token> tokens = tokens_along(instance, cells, end, buffers);
  const std::vector<int> route = turns(tokens, buffers);
  Row row({tokens.begin() + buffers, tokens.end()});
  Steps steps, sweep;
  for (std::size_t leg = 1; leg < route.size(); ++leg) {
    const int way = leg % 2 ? 1 : -1;
    sweep.clear();
    for (int slot = 0; slot < buffers; ++slot) {
      const Steps own = sweep_buffer(row, tokens[slot], way, route[leg - 1], route[leg]);
      sweep.insert(sweep.end(), own.begin(), own.end());
    }
    std::stable_sort(sweep.begin(), sweep.end(),
                     [way](const Step& a, const Step& b) { return way * a.cell < way * b.cell; });
    for (const Step& step : sweep) append(steps, {cells[step.cell], step.put, step.take});
  }
  return steps;
}

}  // namespace mblr::search
