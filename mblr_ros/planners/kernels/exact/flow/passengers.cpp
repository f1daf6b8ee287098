// The legs to all nodes are ranked side by side, without branches, so that the loops vectorise.
#include "passengers.hpp"

#include <algorithm>

namespace mblr::flow {
namespace {

constexpr std::size_t kBlock = 4;
// A gain is one subtraction in single precision, and so is short by at most 2^-24 of itself.
constexpr double kRoundUp = 1 + 0x1p-23;
constexpr float kBarred = -std::numeric_limits<float>::infinity();

void raise(float* __restrict gains, const float* __restrict prices, float price_before, std::size_t size) {
  for (std::size_t block = 0; block < size; block += kBlock) {
    for (std::size_t i = 0; i < kBlock; ++i) {
      const float gain = prices[block + i] - price_before, best = gains[block + i];
      gains[block + i] = gain > best ? gain : best;
    }
  }
}

// One step of an insertion sort.
void exchange(float* __restrict larger, float* __restrict smaller, std::size_t size) {
  for (std::size_t block = 0; block < size; block += kBlock) {
    for (std::size_t i = 0; i < kBlock; ++i) {
      const float a = larger[block + i], b = smaller[block + i];
      larger[block + i] = a > b ? a : b, smaller[block + i] = a < b ? a : b;
    }
  }
}

}  // namespace

Passengers::Passengers(int first_row, const std::vector<int>& strands, std::vector<int> barred, int most_seats)
    : first_row_(first_row),
      count_(static_cast<int>(strands.size())),
      most_seats_(most_seats),
      barred_(std::move(barred)),
      nodes_(barred_.size()),
      stride_((nodes_ + kBlock - 1) / kBlock * kBlock),
      by_node_(nodes_ * count_),
      by_passenger_(count_ * stride_),
      gains_(stride_),
      ranked_(most_seats * stride_),
      totals_((most_seats + 1) * stride_) {
  for (int next = 1; next <= count_; ++next) {
    if (next == count_ || strands[next] != strands[next - 1]) strand_ends_.push_back(next);
  }
}

void Passengers::adopt(std::vector<double>& prices) {
  for (std::size_t node = 0; node < nodes_; ++node) {
    for (int passenger = 0; passenger < count_; ++passenger) {
      double& price = prices[first_row_ + node * count_ + passenger];
      price = by_node_[node * count_ + passenger] = static_cast<float>(price);
      by_passenger_[passenger * stride_ + node] = passenger == barred_[node] ? kBarred : static_cast<float>(price);
    }
  }
}

void Passengers::leave(int from) {
  from_ = from;
  if (count_ == 0) return;
  std::fill(ranked_.begin(), ranked_.end(), 0.0f);
  int passenger = 0;
  for (const int end : strand_ends_) {
    std::fill(gains_.begin(), gains_.end(), 0.0f);
    for (; passenger < end; ++passenger) {
      if (passenger == barred_[from]) continue;
      raise(gains_.data(), &by_passenger_[passenger * stride_], by_node_[from * count_ + passenger], stride_);
    }
    for (int seat = 0; seat < most_seats_; ++seat) exchange(&ranked_[seat * stride_], gains_.data(), stride_);
  }
  for (std::size_t i = 0; i < ranked_.size(); ++i) totals_[i + stride_] = totals_[i] + kRoundUp * ranked_[i];
}

void Passengers::board(int to, int seats, Column& column) const {
  if (seats == 0 || count_ == 0) return;
  const float *before = &by_node_[from_ * count_], *after = &by_node_[to * count_];
  const float least = std::max(ranked_[(seats - 1) * stride_ + to], std::numeric_limits<float>::min());
  // More passengers may tie for the least gain than there are seats left for them.
  int ties = 0, passenger = 0;
  for (int seat = 0; seat < seats; ++seat) ties += ranked_[seat * stride_ + to] == least;
  for (const int end : strand_ends_) {
    int best = -1;
    for (float most = least; passenger < end; ++passenger) {
      const float gain = after[passenger] - before[passenger];
      if (gain >= most && passenger != barred_[from_] && passenger != barred_[to]) most = gain, best = passenger;
    }
    if (best < 0 || (after[best] - before[best] == least && ties-- <= 0)) continue;
    column.add(first_row_ + to * count_ + best), column.add(first_row_ + from_ * count_ + best, -1);
  }
}

}  // namespace mblr::flow
