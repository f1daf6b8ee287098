// What every plan must do, whatever its route: the cells that it must visit, and the objects that it must move.
#pragma once

#include <vector>

#include "instance.hpp"

namespace mblr::flow {

// In place of a cell, for an object that starts on the tool.
constexpr int kOnTool = -1;

// One object's worth of a kind, which must go from one of `origins` to one of `destinations`. One of the two lists has
// a single entry. No two commodities choose the same origin, or the same destination, except the tool.
struct Commodity {
  std::vector<int> origins, destinations;
  int kind;
  bool is_sole_object;  // of its kind
  int strand;  // the arm never carries two commodities of one strand together

  bool has_fixed_ends() const { return origins.size() == 1 && destinations.size() == 1; }
};

// The cells whose kinds form closed cycles, and so need an operation more than their wrong cells do.
struct ClosedSet {
  std::vector<int> cells;
  int operations;
};

struct Demands {
  // Only plans with at most `most_operations` count. That matters if it leaves none to spare.
  Demands(const Instance& instance, long most_operations);

  std::vector<int> cells;  // those that a plan may visit
  std::vector<char> must_take, must_put;  // for each cell of the lattice
  std::vector<ClosedSet> closed_sets;
  std::vector<Commodity> commodities;  // in the order of their strands
};

}  // namespace mblr::flow
