// A segment tree over counts of at least 0, which are lowered a range at a time.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

namespace mblr::search {

// Ranges run from `first` to `last`, exclusive.
class RangeCounts {
 public:
  explicit RangeCounts(const std::vector<int>& counts) {
    while (leaves_ < static_cast<int>(counts.size())) leaves_ *= 2;
    taken_.assign(2 * leaves_, 0);
    least_.assign(2 * leaves_, std::numeric_limits<int>::max());
    std::copy(counts.begin(), counts.end(), least_.begin() + leaves_);
    for (int node = leaves_ - 1; node > 0; --node) least_[node] = std::min(least_[2 * node], least_[2 * node + 1]);
  }

  int operator[](int index) const {
    int count = least_[leaves_ + index];
    for (int node = (leaves_ + index) / 2; node > 0; node /= 2) count -= taken_[node];
    return count;
  }

  void decrement(int first, int last) { decrement(first, last, 1, 0, leaves_); }

  // The highest index in the range whose count is 0, or -1.
  int last_zero(int first, int last) const { return last_zero(first, last, 1, 0, leaves_, 0); }

 private:
  // `node` covers `low` to `high`.
  void decrement(int first, int last, int node, int low, int high) {
    if (last <= low || high <= first) return;
    if (first <= low && high <= last) return ++taken_[node], void(--least_[node]);
    const int middle = (low + high) / 2;
    decrement(first, last, 2 * node, low, middle), decrement(first, last, 2 * node + 1, middle, high);
    least_[node] = std::min(least_[2 * node], least_[2 * node + 1]) - taken_[node];
  }

  int last_zero(int first, int last, int node, int low, int high, int taken_above) const {
    if (last <= low || high <= first || least_[node] > taken_above) return -1;
    if (node >= leaves_) return low;
    const int middle = (low + high) / 2, taken = taken_above + taken_[node];
    const int found = last_zero(first, last, 2 * node + 1, middle, high, taken);
    return found >= 0 ? found : last_zero(first, last, 2 * node, low, middle, taken);
  }

  int leaves_ = 1;
  // For each node: what was taken from all its counts at once; its least count, but for what was taken above it.
  std::vector<int> taken_, least_;
};

}  // namespace mblr::search
