// Finds the beam style that suits a problem, by trying several with narrow beams.
#pragma once

#include <utility>
#include <vector>

#include "beam.hpp"

namespace mblr::search {

class Styles {
 public:
  Styles(const Instance& instance, const Steps& plan);

  // The next style to try: a few that suit common cases, then variations on the best so far.
  Style propose(Random& random);
  void report(const Style& style, Score result);

  // One trial is a noisy guide, so this is the mean of the best few that are alike.
  Style best() const;
  Style variation(Random& random) const;

  // Whether an extra stop costs little beside the average trip.
  bool stops_are_cheap() const { return cheap_stops_; }

 private:
  bool cheap_stops_;
  std::vector<Style> usual_;
  std::vector<std::pair<Score, Style>> tried_;
  std::size_t proposed_ = 0;
};

}  // namespace mblr::search
