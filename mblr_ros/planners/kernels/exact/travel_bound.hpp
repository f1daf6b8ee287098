// How far the arm must still travel, at least. docs/algorithms.md gives the argument for each part.
#pragma once

#include "state.hpp"

namespace mblr::exact {

// Never more than the cheapest way from one cell to another, by any stops between.
class Distances {
 public:
  explicit Distances(const Instance& instance);

  double operator()(int from, int to) const {
    if (!table_.empty()) return table_[from * instance_.cells + to];
    if (!instance_.leg_table) return instance_.leg(from, to);
    return from == to ? 0 : std::min(instance_.leg(from, to), departure_[from] + arrival_[to]);
  }

  // The cheapest leg into a cell from another, or 0 where it is not worth finding.
  double arrival(int cell) const { return arrival_[cell]; }

 private:
  const Instance& instance_;
  std::vector<double> table_, departure_, arrival_;
};

class TravelBound {
 public:
  explicit TravelBound(const Instance& instance);

  // Holds for every plan.
  double any_plan(const State& state);
  // Holds for plans with exactly the operations that OperationBound counts.
  double fewest_operations(const State& state);

 private:
  struct Axis {
    std::vector<int> cells, rank;  // the cells in order along it, and each cell's place in that order
    std::vector<double> gaps;      // after each of them
  };

  double carrying(const State& state);
  double crossings(const State& state, const Axis& axis);
  bool is_wrong(const State& state, int cell) const {
    return state.cells[cell] != instance_.goal[cell] && instance_.goal[cell] != kAnything;
  }

  const Instance& instance_;
  const Distances distance_;
  const int capacity_;
  std::vector<Axis> axes_;
  std::vector<int> copies_, home_;  // of each kind: movable objects, and a cell that wants it
  std::vector<char> spare_;         // of each kind: whether some may end in free cells
  bool has_fixed_chains_;
  std::vector<int> first_source_, next_source_, balance_;
  std::vector<char> traced_;
};

}  // namespace mblr::exact
