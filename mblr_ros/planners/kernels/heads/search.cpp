// Ruin and recreate under simulated annealing: strings of handlings that lie near each other are taken out, and their
// carries are put back one by one, each with its best head.
#include "search.hpp"

#include <future>

namespace mblr::heads {
namespace {

using mblr::search::Random;

// The temperature falls from the first to the second share of a handling's mean seconds.
constexpr double kHottest = 0.2, kCoolest = 0.01;
constexpr int kMostStrings = 3, kTournament = 10;
// More rounds than this for each pair of handlings gain nothing, so a small job ends early.
constexpr double kRoundsPerPair = 40;

// The grips of the carries to take out.
std::vector<int> ruin(const Job& job, const Schedule& schedule, Random& random) {
  const std::vector<int>& order = schedule.order();
  const int size = static_cast<int>(order.size()), first = random.below(size);
  const auto place = [&](int index) { return job.times.place(job.handlings[order[index]].cell, 0); };
  std::vector<int> grips;
  for (int string = 0, strings = 1 + random.below(kMostStrings); string < strings; ++string) {
    int middle = first;
    double nearest = INFINITY;
    for (int draw = 0; string && draw < kTournament; ++draw) {
      const int index = random.below(size);
      const double apart = job.times.move(place(first), place(index));
      if (index != first && apart < nearest) nearest = apart, middle = index;
    }
    const int length = 1 + random.below(job.buffers + 1), begin = std::max(0, middle - random.below(length));
    for (int index = begin; index < std::min(size, begin + length); ++index) {
      const Handling& handling = job.handlings[order[index]];
      const int grip = handling.grips ? order[index] : handling.partner;
      if (grip != kNone && std::find(grips.begin(), grips.end(), grip) == grips.end()) grips.push_back(grip);
    }
  }
  for (int index = static_cast<int>(grips.size()); index > 1; --index)
    std::swap(grips[index - 1], grips[random.below(index)]);
  return grips;
}

bool recreate(const Job& job, Schedule& schedule, const std::vector<int>& grips, Random& random) {
  // The head that is best for the first carry alone may leave none in the right place for its neighbours.
  int head = random.below(2) ? random.below(job.times.heads) : kNone;
  for (const int grip : grips) {
    if (!schedule.insert(grip, head, random)) return false;
    head = kNone;
  }
  return true;
}

Schedule anneal(const Job& job, Schedule best, long rounds, Random random, const Stop& stop) {
  const double size = static_cast<double>(job.handlings.size());
  const double enough = rounds ? rounds : kRoundsPerPair * size * size;
  Schedule current = best, trial = best;
  double least = best.seconds(), seconds = least;
  const double mean = least / size;
  for (long round = 0; round < enough && !stop(); ++round) {
    const double progress = std::max(round / enough, rounds ? 0.0 : stop.elapsed() / stop.limit());
    const double temperature = mean * kHottest * std::pow(kCoolest / kHottest, progress);
    const std::vector<int> grips = ruin(job, current, random);
    trial = current;
    trial.remove(grips);
    if (!recreate(job, trial, grips, random)) continue;
    const double tried = trial.seconds();
    if (tried >= seconds - temperature * std::log(random.unit())) continue;
    std::swap(current, trial), seconds = tried;
    if (seconds < least) best = current, least = seconds;
  }
  return best;
}

}  // namespace

Schedule search(const Job& job, const Schedule& start, long rounds, std::uint64_t seed, int workers, const Stop& stop) {
  Random random(seed);
  std::vector<std::future<Schedule>> runs;
  for (int worker = 0; worker < (rounds ? 1 : workers); ++worker)
    runs.push_back(std::async(std::launch::async, anneal, std::cref(job), start, rounds, Random(random.bits()),
                              std::cref(stop)));
  Schedule best = start;
  for (auto& run : runs) {
    Schedule found = run.get();
    if (found.seconds() < best.seconds()) best = std::move(found);
  }
  return best;
}

}  // namespace mblr::heads
