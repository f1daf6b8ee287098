// Reads the demands off the start and the goal. docs/bounds.md gives the argument for each.
#include "demands.hpp"

#include <algorithm>
#include <numeric>

#include "union_find.hpp"

namespace mblr::flow {
namespace {

// Where one kind stands.
struct Stock {
  std::vector<int> misplaced, wanted, in_free_cells;
  int copies = 0;
};

bool is_wrong(const Instance& instance, int cell) {
  return instance.goal[cell] != kAnything && instance.goal[cell] != instance.start[cell];
}

std::vector<Stock> take_stock(const Instance& instance) {
  std::vector<Stock> stocks(instance.kinds);
  for (const int kind : instance.held) stocks[kind].misplaced.push_back(kOnTool), ++stocks[kind].copies;
  for (int cell = 0; cell < instance.cells; ++cell) {
    const int has = instance.start[cell], wants = instance.goal[cell];
    if (has != kNothing && !instance.keep[cell]) ++stocks[has].copies;
    if (has != kNothing && wants == kAnything) stocks[has].in_free_cells.push_back(cell);
    if (!is_wrong(instance, cell)) continue;
    if (has != kNothing) stocks[has].misplaced.push_back(cell);
    if (wants != kNothing) stocks[wants].wanted.push_back(cell);
  }
  return stocks;
}

// For each kind, the first of those that wrong cells join it to: each joins the kind it has to the kind it wants.
std::vector<int> join_kinds(const Instance& instance) {
  std::vector<int> set(instance.kinds);
  std::iota(set.begin(), set.end(), 0);
  for (int cell = 0; cell < instance.cells; ++cell) {
    if (instance.start[cell] < 0 || instance.goal[cell] < 0) continue;
    const auto [low, high] = std::minmax({find_root(set, instance.start[cell]), find_root(set, instance.goal[cell])});
    set[high] = low;
  }
  for (int kind = 0; kind < instance.kinds; ++kind) set[kind] = find_root(set, kind);
  return set;
}

// Leaves out a set whose extra operation is among those that its cells are known to need.
std::vector<ClosedSet> find_closed_sets(const Instance& instance, const std::vector<int>& set,
                                        const std::vector<char>& must_take) {
  std::vector<char> is_open(instance.kinds, false);
  std::vector<ClosedSet> sets(instance.kinds, {{}, 1});
  for (const int kind : instance.held) is_open[set[kind]] = true;
  for (int cell = 0; cell < instance.cells; ++cell) {
    const int has = instance.start[cell], wants = instance.goal[cell];
    if (has != kNothing && !instance.keep[cell]) sets[set[has]].cells.push_back(cell);
    if (!is_wrong(instance, cell)) {
      if (must_take[cell]) is_open[set[has]] = true;
    } else if (has == kNothing || wants == kNothing) {
      is_open[set[std::max(has, wants)]] = true;
    } else {
      ++sets[set[has]].operations;
    }
  }
  std::vector<ClosedSet> closed;
  for (int kind = 0; kind < instance.kinds; ++kind) {
    if (!is_open[kind] && sets[kind].operations > 1) closed.push_back(std::move(sets[kind]));
  }
  return closed;
}

// One for each cell that wants the kind, or for each misplaced object of it if those are more.
void add_commodities(int kind, const Stock& stock, const std::vector<int>& free_cells,
                     std::vector<Commodity>& commodities) {
  const bool has_surplus = stock.misplaced.size() > stock.wanted.size();
  std::vector<int> ends = has_surplus ? stock.wanted : stock.misplaced;
  const std::vector<int>& others = has_surplus ? free_cells : stock.in_free_cells;
  ends.insert(ends.end(), others.begin(), others.end());
  for (const int cell : has_surplus ? stock.misplaced : stock.wanted) {
    commodities.push_back({{cell}, ends, kind, stock.copies == 1, 0});
    if (!has_surplus) std::swap(commodities.back().origins, commodities.back().destinations);
  }
}

}  // namespace

Demands::Demands(const Instance& instance, long most_operations)
    : must_take(instance.cells, false), must_put(instance.cells, false) {
  std::vector<Stock> stocks = take_stock(instance);
  for (const Stock& stock : stocks) {
    for (const int cell : stock.wanted) must_put[cell] = true;
    for (const int cell : stock.misplaced) {
      if (cell != kOnTool) must_take[cell] = true;
    }
    if (stock.misplaced.size() + stock.in_free_cells.size() > stock.wanted.size()) continue;
    for (const int cell : stock.in_free_cells) must_take[cell] = true;
  }
  const std::vector<int> set = join_kinds(instance);
  closed_sets = find_closed_sets(instance, set, must_take);

  std::vector<char> is_needed(instance.cells);
  for (int cell = 0; cell < instance.cells; ++cell) is_needed[cell] = must_take[cell] || must_put[cell];
  const long operations = std::count(is_needed.begin(), is_needed.end(), true) + closed_sets.size();
  const bool none_to_spare = most_operations <= operations;
  for (const ClosedSet& closed : closed_sets) {
    for (const int cell : closed.cells) is_needed[cell] = true;
  }
  const auto is_left_out = [&](int cell) { return instance.keep[cell] || (none_to_spare && !is_needed[cell]); };
  std::vector<int> free_cells;
  for (int cell = 0; cell < instance.cells; ++cell) {
    if (is_left_out(cell)) continue;
    cells.push_back(cell);
    if (instance.goal[cell] == kAnything) free_cells.push_back(cell);
  }

  std::vector<char> is_strand(instance.kinds, none_to_spare);
  for (int kind = 0; kind < instance.kinds; ++kind) is_strand[set[kind]] &= stocks[kind].copies == 1;
  for (int kind = 0; kind < instance.kinds; ++kind) {
    std::vector<int>& sources = stocks[kind].in_free_cells;
    sources.erase(std::remove_if(sources.begin(), sources.end(), is_left_out), sources.end());
    std::size_t next = commodities.size();
    add_commodities(kind, stocks[kind], free_cells, commodities);
    for (; next < commodities.size(); ++next)
      commodities[next].strand = is_strand[set[kind]] ? set[kind] : instance.kinds + static_cast<int>(next);
  }
  std::stable_sort(commodities.begin(), commodities.end(),
                   [](const Commodity& a, const Commodity& b) { return a.strand < b.strand; });
}

}  // namespace mblr::flow
