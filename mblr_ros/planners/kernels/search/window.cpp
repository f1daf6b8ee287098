#include "window.hpp"

#include <algorithm>
#include <limits>

namespace mblr::search {
namespace {

constexpr std::size_t kSpareCells = 32;

void reverse(Steps& steps) {
  std::reverse(steps.begin(), steps.end());
  for (Step& step : steps) std::swap(step.put, step.take);
}

}  // namespace

void Moment::play(const Step& step) {
  if (step.put != kNothing) held.erase(std::find(held.begin(), held.end(), step.put));
  if (step.take != kNothing) held.push_back(step.take);
  contents[step.cell] = step.put;
}

Window::Window(const Instance& instance, const Steps& plan, int first, int last, Moment moment, bool backward)
    : buffers(instance.buffers),
      heads(instance.heads),
      fewest_operations(!instance.weighted),
      changes_heads(instance.head_change_table || instance.head_change_cost > 0),
      pick(instance.pick_cost),
      put(instance.put_cost),
      steps(plan.begin() + first, plan.begin() + last),
      backward_(backward),
      flat_change_(static_cast<float>(instance.head_change_cost)) {
  int entry_cell = first ? plan[first - 1].cell : instance.arm;
  int exit_cell = last < static_cast<int>(plan.size()) ? plan[last].cell : instance.rest;
  if (backward) {
    for (const Step& step : steps) moment.play(step);
    reverse(steps);
    std::swap(entry_cell, exit_cell);
    std::swap(pick, put);
  }
  std::vector<int> local(instance.cells, kNothing);
  for (Step& step : steps) {
    if (local[step.cell] == kNothing) {
      local[step.cell] = static_cast<int>(cell_of_.size());
      cell_of_.push_back(step.cell);
    }
    step.cell = local[step.cell];
  }
  add_spare_cells(instance, moment, local);
  cells = static_cast<int>(cell_of_.size());
  for (const int cell : cell_of_) contents.push_back(moment.contents[cell]);
  held = moment.held;
  fill_tables(instance, entry_cell, exit_cell);
}

// Empty cells that the plan passes by are places to park. Takes those nearest to a sample of the window's cells.
void Window::add_spare_cells(const Instance& instance, const Moment& moment, const std::vector<int>& local) {
  const std::size_t sample = std::min(cell_of_.size(), kSpareCells), visited = cell_of_.size();
  std::vector<int> spares;
  for (int cell = 0; cell < instance.cells; ++cell) {
    if (moment.contents[cell] == kNothing && local[cell] == kNothing && !instance.keep[cell]) spares.push_back(cell);
  }
  const std::size_t skip = spares.size() / 1000 + 1;
  for (std::size_t i = 0; i < kSpareCells && !spares.empty(); ++i) {
    const int near = cell_of_[i % sample * visited / sample];
    std::size_t best = 0;
    for (std::size_t j = i % skip; j < spares.size(); j += skip) {
      if (instance.leg(near, spares[j]) < instance.leg(near, spares[best])) best = j;
    }
    cell_of_.push_back(spares[best]);
    spares[best] = spares.back();
    spares.pop_back();
  }
}

void Window::fill_tables(const Instance& instance, int entry_cell, int exit_cell) {
  std::vector<int> places = cell_of_;
  places.insert(places.end(), {exit_cell, entry_cell});
  const std::size_t count = places.size();
  stride = static_cast<int>((count + kBlock - 1) / kBlock * kBlock);
  legs_.resize(count * stride);
  if (instance.head_change_table) changes_.resize(count * stride);
  float shortest = std::numeric_limits<float>::max(), longest = 0;
  for (std::size_t from = 0; from < count; ++from) {
    for (std::size_t to = 0; to < count; ++to) {
      const int a = places[backward_ ? to : from], b = places[backward_ ? from : to];
      const float leg = legs_[from * stride + to] = static_cast<float>(instance.travel_cost * instance.leg(a, b));
      if (a != b) shortest = std::min(shortest, leg);
      longest = std::max(longest, leg);
      if (!changes_.empty()) changes_[from * stride + to] = static_cast<float>(instance.head_change(a, b));
    }
  }
  shortest_leg = shortest = std::min(shortest, longest);
  for (float& leg : legs_) leg -= shortest;
  for (std::size_t place = 0; place < count; ++place) legs_[place * stride + place] = 0;
  operation = shortest + (fewest_operations ? 4.0 * count * longest + 1 : instance.operation_cost);
  if (!instance.leg_table) return;
  reverse_legs_.resize(legs_.size());
  for (std::size_t from = 0; from < count; ++from) {
    for (std::size_t to = 0; to < count; ++to) reverse_legs_[to * stride + from] = legs_[from * stride + to];
  }
}

Steps Window::restore(Steps own) const {
  for (Step& step : own) step.cell = cell_of_[step.cell];
  if (backward_) reverse(own);
  return own;
}

}  // namespace mblr::search
