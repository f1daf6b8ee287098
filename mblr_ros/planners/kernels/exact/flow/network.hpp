// The multi-commodity flow relaxation, as a linear program. Every plan is a solution of it, at the plan's own cost.
//
// A column is one operation with the leg that leads to it and what rides on that leg. The rows ask that the arm leaves
// where it arrives, that each commodity gets from its origin to its destination, and that the Demands are met.
// docs/bounds.md has the argument.
#pragma once

#include "demands.hpp"
#include "program.hpp"

namespace mblr::flow {

enum Action { kTake, kSwap, kPut };

// The state of the tool between two operations. `just_took` is false throughout where it makes no difference.
struct Port {
  int load;
  bool just_took;
};

// How a put that follows a take gets its object to the front.
enum class Fronting {
  kPlain,      // by a change of head, or with no need for one
  kSpareTake,  // it is the object just taken, which was not the first to be taken from that cell
  kSparePut,   // it is the object just taken, which will not be the last to be put in this cell
  kPutBack,    // it is the object just taken from this same cell, so both the take and the put are spare
};

// The leg from the node `from`, where the tool is in `port`, and the action at the node `to`.
struct Move {
  int from, to;
  Port port;
  Action action;
  Fronting fronting;
};

class Network {
 public:
  // Costs are divided by `unit`. See Demands for `most_operations`.
  Network(const Instance& instance, const Demands& demands, long most_operations, double unit);

  // The nodes are the cells that a plan may visit, and then the place where the arm starts.
  int start() const { return nodes; }
  int cell(int node) const { return node == start() ? instance.arm : demands.cells[node]; }
  int node(int cell) const { return cell == kOnTool ? start() : node_of_[cell]; }

  // Each node has one row for each commodity, and one for each hole that is followed.
  int commodity_rows(int node) const { return first_commodity_row_ + node * commodities; }
  int hole_rows(int node) const { return first_hole_row_ + node * holes; }
  int arm_row(int node, Port port) const;
  const std::vector<Port>& ports_at(int node) const { return node == start() ? first_port_ : ports_; }

  bool allows(int load, Action action) const;
  Port after(int load, Action action) const;
  // How many cells are empty while the arm carries `load`.
  int empty_cells(int load) const { return empty_at_no_load_ + load; }
  // How many holes can ride on a leg between two cells, besides those cells' own. Below 0, there is no such move.
  int seats_for_holes(Port port, Action action) const {
    return empty_cells(port.load) - port.just_took - (action == kPut);
  }
  // Whether the action may follow in the cell where the arm is.
  bool may_repeat(Port port, Action action) const {
    return repeats_cells && (!knows_front || port.just_took == (action == kPut));
  }
  // Whether the first object taken at `from` can be the last one put at `to`.
  bool is_direct(int from, int to) const;
  double leg_cost(int from, int to) const { return instance.travel_cost * instance.leg(cell(from), cell(to)) / unit_; }
  double change_cost(int from, int to) const { return instance.head_change(cell(from), cell(to)) / unit_; }
  bool changes_head(const Move& move) const;

  // The part of a column that depends only on the action at a node, and on the load before it.
  void add_action(int node, int load, Action action, Column& column) const;
  // All of a move's column but its passengers.
  void describe(const Move& move, Column& column) const;

  const Instance& instance;
  const Demands& demands;
  const long most_operations;
  const int nodes, commodities;
  // Without the triangle inequality, or with a price on changing heads, two operations in a row at one cell may pay.
  const bool repeats_cells;
  const bool knows_front;  // whether ports tell a take from the other actions
  const int most_load;
  int holes = 0;
  std::vector<int> hole_of;  // for each node: its number among the holes that are followed, or -1
  // For each node, or kNoRow: its takes on arriving from elsewhere; its takes and its puts, less the spare ones.
  std::vector<int> arrival_row, take_row, put_row;
  // For each node: its takes less its puts; the operations in its closed set, or kNoRow.
  std::vector<int> balance_row, closed_row;
  int count_row = kNoRow;  // all operations, if they come first
  Rows rows;
  // Columns that no plan uses more than once: the way to rest, and the ends that a commodity may choose.
  std::vector<Column> choices;

 private:
  void add_cell_rows();
  void add_loading_rows();
  void add_commodities();
  void follow_holes();

  const double unit_;
  std::vector<Port> first_port_, ports_;  // at the start; after any operation
  int first_commodity_row_ = 0, first_hole_row_ = 0, first_arm_row_ = 0, empty_at_no_load_ = 0;
  std::vector<int> loading_rows_;  // for each load, or kNoRow: the takes that reach it, and then a row for each node
  std::vector<int> node_of_;  // for each cell of the lattice, or -1
};

}  // namespace mblr::flow
