// The seconds of a robot whose heads stand side by side. planners/head_search.py describes the fields.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace mblr::heads {

// Where the arm stands while one head serves one cell.
struct Place {
  std::array<double, 6> joints;
  std::array<double, 3> point;
  double lift, level, penalty;
};

struct StopTimes {
  int heads = 1;
  std::vector<Place> places;  // for each cell and head, and last the rest pose
  // The reciprocals of the limits: six joints, and then the tool.
  std::array<double, 7> slowness{}, inertia{};
  std::array<double, 3> weights{};
  double same_metres = 0, same_radians = 0;
  std::vector<double> alone, joined;  // for each head, a release and then a grip

  int place(int cell, int head) const { return cell * heads + head; }
  int rest() const { return static_cast<int>(places.size()) - 1; }

  // The arm's move from one place to another. It is 0 exactly if the arm need not move.
  double move(int from, int to) const {
    const Place &a = places[from], &b = places[to];
    const double x = a.point[0] - b.point[0], y = a.point[1] - b.point[1], z = a.point[2] - b.point[2];
    const double distance = std::sqrt(x * x + y * y + z * z);
    // A trapezoidal profile, with t = max(D / V) and r = max(D / a) over the joints and the tool.
    double t = distance * slowness[6], r = distance * inertia[6], widest = 0;
    for (int joint = 0; joint < 6; ++joint) {
      const double turn = std::abs(a.joints[joint] - b.joints[joint]);
      t = std::max(t, turn * slowness[joint]), r = std::max(r, turn * inertia[joint]), widest = std::max(widest, turn);
    }
    if (distance <= same_metres && widest <= same_radians) return 0;
    const double crossing = t * t <= r ? 2 * std::sqrt(r) : t + r / t;
    const double rise = a.lift + std::max(0.0, b.level - a.level), descent = b.lift + std::max(0.0, a.level - b.level);
    const double upright = (rise > 0 ? std::sqrt(rise) : 0) + (descent > 0 ? std::sqrt(descent) : 0);
    return weights[0] + weights[1] * crossing + weights[2] * upright;
  }

  // The move, and then the grip or release. `alike` says that the handling before was of the same kind.
  double step(int from, int to, bool grips, bool alike) const {
    const double moving = move(from, to);
    const int index = 2 * (to % heads) + grips;
    return moving + places[to].penalty + (moving == 0 && alike ? joined[index] : alone[index]);
  }
};

}  // namespace mblr::heads
