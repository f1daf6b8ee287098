// The work left in a state, as strands: each object leads to the object in its target cell.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "window.hpp"

namespace mblr::search {

// In the beam an object is known by its target: a cell of the window, or the window's exit.
using Target = std::uint16_t;
constexpr Target kEmpty = 0xffff;
constexpr int kMostHeads = 17;

struct Hand {
  std::array<Target, kMostHeads + 1> slots;
  std::int16_t load = 0;

  const Target* begin() const { return slots.data(); }
  const Target* end() const { return slots.data() + load; }
};

// Strands are numbered: first one for each slot of the hand, then chains that nobody holds, then closed cycles.
class Strands {
 public:
  static constexpr std::uint16_t kNone = 0xffff;

  Strands(const Window& window, const std::vector<char>& wanted)
      : of(window.cells + 1), before(window.cells + 1), length(window.cells + kMostHeads), window_(window) {
    for (int cell = 0; cell < window.cells; ++cell) {
      if (!wanted[cell]) unwanted_.push_back(cell);
    }
  }

  // `cells` has an entry for the exit, which is empty.
  void trace(const Target* cells, const Hand& hand, int wrong_cells) {
    std::fill(of.begin(), of.end(), kNone);
    count = 0, total = 0, unmet_ = wrong_cells;
    holes.clear();
    for (const Target target : hand) follow_chain(cells, target);
    for (const int cell : unwanted_) {
      if (cells[cell] != kEmpty) follow_chain(cells, cell);
    }
    first_closed = count;
    for (int cell = 0; unmet_ > 0; ++cell) {
      if (cells[cell] != cell && cells[cell] != kEmpty && of[cell] == kNone) follow_cycle(cells, cell);
    }
    longest_unheld.clear();
    for (int strand = hand.load; strand < count; ++strand) note_length(strand);
  }

  int closed() const { return count - first_closed; }

  std::vector<std::uint16_t> of;     // each wrong cell's strand
  std::vector<float> before, length;  // along the strand to a cell; whole, less the leg from the arm
  std::vector<int> longest_unheld, holes;
  int count = 0, first_closed = 0;
  double total = 0;

  static constexpr std::size_t kLongest = 4;

 private:
  void follow_chain(const Target* cells, int cell) {
    float along = 0;
    for (;; cell = cells[cell]) {
      of[cell] = static_cast<std::uint16_t>(count), before[cell] = along;
      if (cells[cell] == kEmpty) break;
      along += window_.leg(cell, cells[cell]);
      --unmet_;
    }
    if (cell != window_.exit()) --unmet_, holes.push_back(cell);
    total += length[count++] = along;
  }

  void follow_cycle(const Target* cells, int first) {
    float along = 0;
    int cell = first;
    do {
      of[cell] = static_cast<std::uint16_t>(count);
      along += window_.leg(cell, cells[cell]);
      --unmet_;
    } while ((cell = cells[cell]) != first);
    total += length[count++] = along;
  }

  void note_length(int strand) {
    auto& longest = longest_unheld;
    if (longest.size() < kLongest) {
      longest.push_back(strand);
    } else if (length[strand] > length[longest.back()]) {
      longest.back() = strand;
    }
    for (auto i = longest.size() - 1; i > 0 && length[longest[i]] > length[longest[i - 1]]; --i) {
      std::swap(longest[i], longest[i - 1]);
    }
  }

  const Window& window_;
  std::vector<int> unwanted_;
  int unmet_ = 0;
};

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
