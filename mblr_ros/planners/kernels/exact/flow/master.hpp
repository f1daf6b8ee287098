// The restricted master problem: the columns found so far, solved by the augmented Lagrangian method.
//
// With x the columns' amounts and s the rows' sums within their limits, the prices are y = centre + step (s - A x).
// A sweep is one pass of coordinate descent on x and s, after which the centre moves toward y.
#pragma once

#include <cstdint>
#include <unordered_set>

#include "budget.hpp"
#include "program.hpp"

namespace mblr::flow {

class Master {
 public:
  Master(const Rows& rows, std::vector<double> prices, double step);

  // Does nothing if the column is there already.
  void add(const Column& column);
  // Runs a few sweeps, and returns the mean of their prices, which overvalues less than the last.
  std::vector<double> improve(double step, Budget& budget);

 private:
  // Its rows are `plus` entries from `first` on, and then `minus` more.
  struct Variable {
    double cost, amount;
    std::uint64_t key;
    float inverse_norm;
    int first;
    std::int16_t plus, minus;
  };

  double reduced_cost(const Variable& variable) const;
  void sweep();
  void tidy();

  const Rows& rows_;
  double step_;
  std::vector<double> prices_, centre_, sums_;  // y, its centre and s, for each row
  std::vector<int> ranged_;  // the rows whose limits differ
  std::vector<Variable> variables_;
  std::vector<int> entries_;
  std::unordered_set<std::uint64_t> keys_;  // of the variables
  std::uint64_t shuffles_ = 0;
};

}  // namespace mblr::flow
