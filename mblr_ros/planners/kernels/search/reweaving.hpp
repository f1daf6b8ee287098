// Ruin and recreate, a few closed cycles at a time.
#pragma once

#include "effort.hpp"
#include "window.hpp"

namespace mblr::search {

// Where stops are dear, a plan's worth depends on where each cycle is entered, and that shows too late for a beam.
// Returns the window's own steps.
Steps reweave(const Window& window, Random& random, Effort& effort, double seconds);

}  // namespace mblr::search
