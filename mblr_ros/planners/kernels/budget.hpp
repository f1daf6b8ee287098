// A share of the time, or of the counted work when the result must not depend on the machine.
#pragma once

#include <algorithm>

#include "stop.hpp"

namespace mblr {

// Work is counted in units of about this long, so that seconds and work can be planned alike.
constexpr double kSecondsPerUnit = 1e-8;

class Budget {
 public:
  Budget(const Stop& stop, bool counted, double seconds, int workers = 1)
      : workers(workers), stop_(stop), counted_(counted), end_(now() + seconds) {}

  void charge(double units) { counted_seconds_ += units * kSecondsPerUnit; }
  double now() const { return counted_ ? counted_seconds_ : stop_.elapsed(); }
  double left() const { return std::max(0.0, end_ - now()); }
  // Unlike running out of the share, this means that unfinished work is to be dropped.
  bool stopped() const { return stop_(); }

  const int workers;  // how many budgets like this one share the memory

 private:
  const Stop& stop_;
  bool counted_;  // whether time is the work charged, and not the clock
  double counted_seconds_ = 0, end_;  // the work charged so far, and when the share ends
};

}  // namespace mblr
