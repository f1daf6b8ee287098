// The paper's table DP[T, f]: the least cost of the first T[i] steps of each lane i, ending with a step of lane f.
// It is filled in slices along the longest lane. Two slices of costs are kept, and one byte an entry for the way back.
#include <algorithm>
#include <cstdint>
#include <memory>
#include <numeric>

#include "pricing.hpp"
#include "tours.hpp"

namespace mblr::tours {
namespace {

class Table {
 public:
  Table(const Instance& instance, int arm, const std::vector<Lane>& lanes, double most_entries)
      : instance_(instance), arm_(arm), lanes_(lanes), count_(static_cast<int>(lanes.size())), stride_(count_, 0) {
    for (int lane = 0; lane < count_; ++lane) {
      if (size(lane) > size(outer_)) outer_ = lane;
      auto& loads = loads_.emplace_back(size(lane) + 1, 0);
      for (int done = size(lane) - 1; done >= 0; --done) {
        loads[done] = loads[done + 1] + (lanes[lane][done].put != kNothing) - (lanes[lane][done].take != kNothing);
      }
    }
    for (int lane = 0; lane < count_; ++lane) {
      if (lane != outer_) stride_[lane] = slice_, slice_ *= size(lane) + 1;
    }
    const double affordable = std::max(4.0, most_entries / count_ / (size(outer_) + 1));
    band_ = count_ == 2 && affordable < slice_ ? static_cast<long>(affordable) : slice_;
  }

  Merged solve(const Stop& stop) {
    came_from_.reset(new std::uint8_t[(size(outer_) + 1) * band_ * count_]);
    costs_.assign(slice_ * count_, kNever);
    earlier_ = costs_;
    std::vector<int> done(count_);
    long filled = 0;
    for (int row = 0; row <= size(outer_); ++row) {
      costs_.swap(earlier_);
      const long first = band_start(row);
      if (first > 0) std::fill_n(&costs_[(first - 1) * count_], count_, kNever);
      std::fill(done.begin(), done.end(), 0);
      done[outer_] = row;
      if (count_ == 2) done[1 - outer_] = static_cast<int>(first);
      for (long column = first; column < first + band_; ++column) {
        if (++filled % 4096 == 0 && stop()) return {};
        fill(done, column, &came_from_[(row * band_ + column - first) * count_]);
        for (int lane = 0; lane < count_; ++lane) {
          if (lane == outer_) continue;
          if (++done[lane] <= size(lane)) break;
          done[lane] = 0;
        }
      }
    }
    return trace_back();
  }

 private:
  int size(int lane) const { return static_cast<int>(lanes_[lane].size()); }

  // Moves by at most one from row to row, since the outer lane is the longest.
  long band_start(long row) const { return (slice_ - band_) * row / size(outer_); }

  bool may_swap(const std::vector<int>& done) const {
    if (instance_.buffers < instance_.heads) return true;
    int load = 0;
    for (int lane = 0; lane < count_; ++lane) load += loads_[lane][done[lane]];
    return load < instance_.heads;
  }

  void fill(const std::vector<int>& done, long column, std::uint8_t* came_from) {
    const bool head_is_free = may_swap(done);  // a swap leaves the load as it was
    const bool is_first = std::accumulate(done.begin(), done.end(), 0) == 1;
    for (int lane = 0; lane < count_; ++lane) {
      double& least = costs_[column * count_ + lane] = kNever;
      if (done[lane] == 0) continue;
      const Step& step = lanes_[lane][done[lane] - 1];
      if (!head_is_free && step.put != kNothing && step.take != kNothing) continue;
      if (is_first) {
        least = approach_cost(instance_, arm_, kNoFront, step);
        continue;
      }
      const double* before = &(lane == outer_ ? earlier_ : costs_)[(column - stride_[lane]) * count_];
      for (int last = 0; last < count_; ++last) {
        if (before[last] >= least) continue;
        const Step& previous = lanes_[last][done[last] - 1 - (last == lane)];
        const double cost = before[last] + approach_cost(instance_, previous.cell, front_after(previous), step);
        if (cost < least) least = cost, came_from[lane] = static_cast<std::uint8_t>(last);
      }
    }
  }

  Merged trace_back() const {
    Merged merged;
    std::vector<int> done(count_), offset(count_ + 1, 0);
    long column = slice_ - 1;
    int last = 0;
    for (int lane = 0; lane < count_; ++lane) {
      done[lane] = size(lane);
      offset[lane + 1] = offset[lane] + size(lane);
      const double cost = costs_[column * count_ + lane] + return_cost(instance_, lanes_[lane].back().cell);
      if (cost < merged.cost) merged.cost = cost, last = lane;
    }
    if (merged.cost == kNever) return merged;
    merged.order.resize(offset.back());
    for (int place = offset.back() - 1; place >= 0; --place) {
      const int lane = last, row = done[outer_];
      if (place) last = came_from_[(row * band_ + column - band_start(row)) * count_ + lane];
      merged.order[place] = offset[lane] + --done[lane];
      column -= stride_[lane];
    }
    return merged;
  }

  const Instance& instance_;
  const int arm_;
  const std::vector<Lane>& lanes_;
  const int count_;
  int outer_ = 0;
  std::vector<long> stride_;
  std::vector<std::vector<int>> loads_;  // after each count of steps; a lane may be several buffers, merged before
  long slice_ = 1, band_ = 1;
  std::vector<double> costs_, earlier_;
  std::unique_ptr<std::uint8_t[]> came_from_;
};

}  // namespace

Merged merge(const Instance& instance, int arm, const std::vector<Lane>& lanes, double most_entries, const Stop& stop) {
  return Table(instance, arm, lanes, most_entries).solve(stop);
}

}  // namespace mblr::tours
