#pragma once

#include <cstdint>

#include "schedule.hpp"
#include "stop.hpp"

namespace mblr::heads {

// A schedule at least as quick as `start`. With `rounds` above 0 it ends after that many, on one thread.
Schedule search(const Job& job, const Schedule& start, long rounds, std::uint64_t seed, int workers, const Stop& stop);

}  // namespace mblr::heads
