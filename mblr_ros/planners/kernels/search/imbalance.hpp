// The part of the beam's estimate that keeps all buffers busy to the end.
#pragma once

#include <algorithm>
#include <cmath>

namespace mblr::search {

// Strands of unequal length cannot all be carried side by side. This is the travel that is lost to that.
class Imbalance {
 public:
  // `share` is the travel per unit of strand when `threads` buffers have equal loads. A lone strand takes 1.
  Imbalance(int threads, double share, double weight, double cut_price) : threads_(threads), cut_price_(cut_price) {
    fourth_power_ = share < 0.95 / std::sqrt(threads);
    even_ = std::pow(threads, fourth_power_ ? -0.75 : -0.5);
    weight_ = threads > 1 ? weight * std::max(0.0, 1 - share) / (1 - even_) : 0;
  }

  bool matters() const { return weight_ > 0; }

  // `longest` holds the longest strands of all `total`, and is spoilt. A strand that is longer than a buffer's
  // share has that buffer to itself, and the rest level out. The travel is a norm of these loads, unless it is
  // cheaper to cut the long strands.
  double operator()(float* longest, int count, double total) const {
    double rest = total, powers = 0;
    int threads = threads_, cuts = 0;
    for (; threads > 1 && count > 0; --threads) {
      float* top = std::max_element(longest, longest + count);
      if (*top * threads <= rest || rest <= 0) break;
      rest -= *top, powers += power(*top);
      cuts += static_cast<int>(std::min<double>(threads_ - 1, *top * threads_ / total));
      *top = longest[--count];
    }
    if (threads == threads_) return 0;
    const double root = std::sqrt(powers + threads * power(rest / threads));
    return std::min(weight_ * ((fourth_power_ ? std::sqrt(root) : root) - even_ * total), cuts * cut_price_);
  }

 private:
  double power(double load) const { return fourth_power_ ? load * load * load * load : load * load; }

  int threads_;
  bool fourth_power_;
  double even_, weight_, cut_price_;
};

}  // namespace mblr::search
