// An order of grips and releases with a head for each, from which objects can be taken out and put back.
#pragma once

#include <vector>

#include "search/random.hpp"
#include "stop_times.hpp"

namespace mblr::heads {

constexpr int kNone = -1;

// A grip or a release. A grip and its `partner`, the release of the same object, are a carry.
struct Handling {
  int cell;
  bool grips;
  int partner;  // kNone for the release of an object that was held at the start
  int earlier = kNone, later = kNone;  // its neighbours among the handlings in the same cell, whose order is fixed
};

struct Job {
  const StopTimes& times;
  std::vector<Handling> handlings;
  int buffers;
};

class Schedule {
 public:
  // The handlings in their given order.
  Schedule(const Job& job, std::vector<int> heads);

  const std::vector<int>& order() const { return order_; }
  const std::vector<int>& heads() const { return heads_; }
  double seconds() const;

  // Takes out the carries that begin with these grips.
  void remove(const std::vector<int>& grips);
  // Puts a carry back where it adds least, with `only_head` unless that is kNone. False if it fits nowhere.
  bool insert(int grip, int only_head, mblr::search::Random& random);

 private:
  // A handling at a place. The rest pose, at both ends of the order, has no cell.
  struct Visit {
    int place, cell;
    bool grips;
  };
  struct Span {
    int first, last;
  };

  Visit visit(int handling, int head) const;
  Visit at(int index) const;
  double leg(const Visit& from, const Visit& to) const;
  int most_carried(const Visit& from, const Visit& to) const;
  Span gaps_allowed(int handling) const;
  void survey();

  const Job* job_;
  std::vector<int> order_, heads_;
  // Gap g lies before order_[g], and the last gap leads to rest. Each has its seconds and a bit for each loaded head.
  std::vector<double> legs_;
  std::vector<unsigned> loaded_;
  std::vector<int> index_;  // of each handling in the order, or kNone
};

}  // namespace mblr::heads
