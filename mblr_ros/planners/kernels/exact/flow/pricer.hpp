// Column generation: looks at every column of the relaxation under given prices, without listing them.
#pragma once

#include "master.hpp"
#include "network.hpp"
#include "passengers.hpp"

namespace mblr::flow {

// By how much prices overvalue the operations.
struct Excess {
  double first = 0;     // the most, among a plan's possible first operations
  double absolute = 0;  // the most among the others
  double relative = 0;  // the most among the others, as a share of the operation's cost
};

// Of one look at every column, in the units of a Budget.
inline double pricing_work(double nodes, double passengers, int seats) {
  return nodes * nodes * (11 + 0.024 * passengers * (1 + seats));
}

class Pricer {
 public:
  explicit Pricer(const Network& network);

  // Rounds some of `prices`, which must outlive the calls that follow.
  void adopt(std::vector<double>& prices);
  // Looks at every move from a node, and gives the master the most overvalued ones.
  void scan(int from, Master& master, Excess& excess);

 private:
  struct Priced {
    double cost, reduced_cost;
  };
  struct Candidate {
    double reduced_cost;
    Move move;
  };

  double price(int row) const { return row == kNoRow ? 0 : prices_[row]; }
  void scan(int from, Port port, Action action, Excess& excess);
  void offer(const Move& move, Master& master);

  const Network& network_;
  const double* prices_ = nullptr;
  Passengers commodities_, holes_;
  std::vector<Priced> actions_;  // for each load, action and node
  // For each node, the move to it from the node at hand: its leg, its change of head, and the most overvalued so far.
  std::vector<double> legs_, changes_;
  std::vector<Candidate> candidates_;
  Column column_;
};

}  // namespace mblr::flow
