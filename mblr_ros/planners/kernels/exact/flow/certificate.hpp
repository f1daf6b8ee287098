// Weak duality: any prices for the rows prove a bound, once what they overvalue is taken off.
#pragma once

#include "pricer.hpp"

namespace mblr::flow {

class Certificate {
 public:
  Certificate() = default;

  // Judges the prices, and gives the master the columns that they overvalue. If stopped, it proves nothing.
  Certificate(const Network& network, std::vector<double> row_prices, Pricer& pricer, Master& master, Budget& budget);

  // A bound on the cost of so many operations and the way to rest, if the rows that they must meet are worth `value`.
  // None of them may be a plan's first. Under weights, their number is not needed.
  double least_cost(double value, long operations) const {
    value += deduction_;
    return weighted_ ? value / (1 + excess_.relative) : value - excess_.absolute * static_cast<double>(operations);
  }

  // The least that a row is worth, if its sum is within these limits.
  double worth(int row, double low, double high) const {
    return row == kNoRow || prices[row] == 0 ? 0 : prices[row] * (prices[row] > 0 ? low : high);
  }
  double worth(int row, double sum) const { return worth(row, sum, sum); }

  // The share of the prices' value that is lost because they overvalue columns, roughly.
  double error() const { return weighted_ ? excess_.relative : excess_.absolute; }

  std::vector<double> prices;
  double bound = 0;  // on any plan, in the network's unit

 private:
  bool weighted_ = false;
  Excess excess_;
  double deduction_ = 0;  // for the overvalued choices, and for rounding; at most 0
};

}  // namespace mblr::flow
