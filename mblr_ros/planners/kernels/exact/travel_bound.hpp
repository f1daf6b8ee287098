// How far the arm must still travel, at least. docs/bounds.md gives the argument for each part.
#pragma once

#include "distances.hpp"
#include "state.hpp"

namespace mblr::exact {

struct Travel {
  double any;       // holds for every plan
  double in_order;  // holds for plans with no extra visit
  double carried;   // the sum of the objects' own distances
};

class TravelBound {
 public:
  explicit TravelBound(const Instance& instance);

  Travel operator()(const State& state);

  // A leg with every head loaded must end in a visit that takes nothing, so it can be known how many there are.
  double with_full_legs(const Travel& travel, int legs) const {
    return may_fill_heads() ? (travel.carried - legs * distance_.longest()) / (capacity_ - 1) : 0;
  }

  // The one cell for the one object of this kind, or -1.
  int sole_home(int kind) const { return copies_[kind] == 1 && !spare_[kind] ? home_[kind] : -1; }
  const Distances& distances() const { return distance_; }
  double base() const { return distance_.base(); }
  bool has_fixed_chains() const { return has_fixed_chains_; }

 private:
  struct Axis {
    std::vector<int> cells, rank;  // the cells in order along it, and each cell's place in that order
    std::vector<double> gaps;      // after each of them
  };

  bool may_fill_heads() const { return capacity_ == instance_.heads && capacity_ > 1; }
  Travel carrying(const State& state);
  double longest_chain(const State& state);
  double crossings(const State& state, const Axis& axis);
  bool is_wrong(const State& state, int cell) const {
    return state.cells[cell] != instance_.goal[cell] && instance_.goal[cell] != kAnything;
  }

  const Instance& instance_;
  const Distances distance_;
  const int capacity_;  // the most objects that one leg carries
  std::vector<Axis> axes_;
  std::vector<int> copies_, home_;  // of each kind: movable objects, and a cell that wants it
  std::vector<char> spare_;         // of each kind: whether some may end in free cells
  bool has_fixed_chains_;  // whether every object has exactly one cell to go to
  std::vector<int> first_source_, next_source_, balance_;  // scratch space, kept to save allocations, as is `traced_`
  std::vector<char> traced_;
};

}  // namespace mblr::exact
