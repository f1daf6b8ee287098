// MCTS-MBLR. A round builds one plan, searching before each operation. Rounds repeat with more search, so the work
// done depends on the seed alone, and a limit only cuts it short.
#pragma once

#include <cstdint>

#include "game.hpp"
#include "stop.hpp"

namespace mblr::mcts {

struct Result {
  std::vector<Step> best;  // empty if no rollout reached the goal
  long iterations = 0;
};

// Ends early at a plan that costs no more than `good_enough`.
Result search(const Game& game, std::uint64_t seed, long most_iterations, double good_enough, const Stop& stop);

}  // namespace mblr::mcts
