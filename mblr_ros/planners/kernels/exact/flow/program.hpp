// The parts of a linear program whose coefficients are all 1 or -1.
#pragma once

#include <vector>

#include "instance.hpp"

namespace mblr::flow {

constexpr int kNoRow = -1;

// Each row's sum must lie between its `low` and its `high`.
struct Rows {
  std::vector<double> low, high;

  int size() const { return static_cast<int>(low.size()); }

  // Returns the number of the first.
  int add(int count, double least = 0, double most = 0) {
    low.insert(low.end(), count, least), high.insert(high.end(), count, most);
    return size() - count;
  }

  void fix(int row, double value) { low[row] = high[row] = value; }
};

// A variable of at least 0, with its cost and the rows in which it counts 1 and -1.
struct Column {
  double cost = 0;
  std::vector<int> plus, minus;

  void reset(double new_cost) { cost = new_cost, plus.clear(), minus.clear(); }

  void add(int row, int sign = 1) {
    if (row != kNoRow && sign) (sign > 0 ? plus : minus).push_back(row);
  }

  double reduced_cost(const std::vector<double>& prices) const {
    double left = cost;
    for (const int row : plus) left -= prices[row];
    for (const int row : minus) left += prices[row];
    return left;
  }
};

}  // namespace mblr::flow
