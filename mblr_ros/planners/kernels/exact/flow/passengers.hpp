// Which passengers gain the most on each leg. A passenger has a price at every node, and on a leg it gains the price
// at the end, less the price at the beginning.
#pragma once

#include <vector>

#include "program.hpp"

namespace mblr::flow {

class Passengers {
 public:
  // Passenger p has the row `first_row + node * count + p`, where `count` is the length of `strands`. At most one
  // passenger of a strand rides on a leg, and those of a strand have adjacent numbers. `barred` has an entry for each
  // node: the passenger that may not be chosen for a leg to it or from it, or -1.
  Passengers(int first_row, const std::vector<int>& strands, std::vector<int> barred, int most_seats);

  // Rounds these passengers' prices to single precision, in which they are compared.
  void adopt(std::vector<double>& prices);
  // The calls below are for legs from this node.
  void leave(int from);
  // For each node: no less than so many seats gain on the leg to it.
  const double* gains(int seats) const { return &totals_[seats * stride_]; }
  // Adds the passengers with those gains to the column.
  void board(int to, int seats, Column& column) const;

 private:
  const int first_row_, count_, most_seats_;
  const std::vector<int> barred_;
  const std::size_t nodes_, stride_;  // `stride_` is the length of a row over the nodes, padded to whole blocks
  std::vector<int> strand_ends_;
  std::vector<float> by_node_, by_passenger_;  // the prices, and their transpose
  std::vector<float> gains_, ranked_;  // for each node: one strand's best gain; the best gain, the next best, and so on
  std::vector<double> totals_;
  int from_ = 0;
};

}  // namespace mblr::flow
