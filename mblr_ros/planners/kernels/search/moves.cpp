#include "moves.hpp"

#include <numeric>
#include <utility>

namespace mblr::search {
namespace {

std::uint64_t key_of(int cell, Target content) { return scramble(static_cast<std::uint64_t>(cell + 1) << 16 | content); }

void exchange_in(Hand& hand, int slot, Target take) {
  if (slot != kNoSlot) hand.slots[slot] = hand.slots[--hand.load];
  if (take != kEmpty) hand.slots[hand.load++] = take;
}

void add_scaled(float* __restrict sum, const float* __restrict row, float scale, int size) {
  for (int block = 0; block < size; block += Window::kBlock) {
    for (int i = 0; i < Window::kBlock; ++i) sum[block + i] += scale * row[block + i];
  }
}

}  // namespace

Moves::Moves(const Window& window, const Style& style)
    : window_(window),
      style_(style),
      imbalance_(swapping_load(window.buffers, window.heads), style.share, style.balance, style.cut * window.operation),
      travel_(window.stride) {
  read_targets();
  strands_.emplace(window, wanted_);
  const bool swaps = window.heads > 1;
  parking_price_ = (swaps ? 1 : 2) * window.operation + window.pick + window.put;
  start.at = static_cast<Target>(window.entry());
  for (int cell = 0; cell < window.cells; ++cell) {
    const double change = swaps ? std::min<double>(window.head_change(cell, cell), window.operation) : 0;
    refill_price_.push_back(parking_price_ + change);
    start.handling_left += handling(cell, start_cells[cell]);
    start.wrong += start_cells[cell] != (wanted_[cell] ? cell : kEmpty);
    placements += wanted_[cell] && start_cells[cell] != cell;
  }
  strands_->trace(start_cells.data(), start.hand, start.wrong);
  mean_trip = (strands_->total / std::max(1, placements)) + window.shortest_leg;
  cycle_price_ = (swaps ? window.operation : parking_price_) + style.cycle * mean_trip;
  if (window.fewest_operations) handling_limit = (window.steps.size() + 0.75) * window.operation;
}

// Plays the window's steps to learn where each object ends.
void Moves::read_targets() {
  const int cells = window_.cells;
  std::vector<int> object_in(cells), held(window_.held.size());
  std::iota(object_in.begin(), object_in.end(), 0);
  std::iota(held.begin(), held.end(), cells);
  const auto kind_of = [&](int object) { return object < cells ? window_.contents[object] : window_.held[object - cells]; };
  for (const Step& step : window_.steps) {
    const int taken = std::exchange(object_in[step.cell], kNothing);
    if (step.put != kNothing) {
      const auto object = std::find_if(held.begin(), held.end(), [&](int o) { return kind_of(o) == step.put; });
      object_in[step.cell] = *object;
      held.erase(object);
    }
    if (step.take != kNothing) held.push_back(taken);
  }
  std::vector<Target> targets(cells + window_.held.size(), kEmpty);
  wanted_.resize(cells);
  for (int cell = 0; cell < cells; ++cell) {
    wanted_[cell] = object_in[cell] != kNothing && kind_of(object_in[cell]) != kNothing;
    if (wanted_[cell]) targets[object_in[cell]] = static_cast<Target>(cell);
  }
  for (const int object : held) targets[object] = static_cast<Target>(window_.exit());
  for (std::size_t object = cells; object < targets.size(); ++object) exchange_in(start.hand, kNoSlot, targets[object]);
  start_cells.assign(targets.begin(), targets.begin() + cells);
  start_cells.push_back(kEmpty);
}

double Moves::handling(int cell, Target content) const {
  if (content == cell) return 0;
  if (content == kEmpty) return wanted_[cell] ? window_.operation + window_.put : 0;
  return wanted_[cell] ? refill_price_[cell] : window_.operation + window_.pick;
}

double Moves::step_cost(const State& state, int cell, Target put, Target take) const {
  const bool puts = put != kEmpty, takes = take != kEmpty;
  double cost = window_.operation + window_.leg(state.at, cell) + puts * window_.put + takes * window_.pick;
  if (!window_.changes_heads) return cost;
  const bool stays = state.front == kEmpty ? takes : !takes && put == state.front;
  if (!stays && state.at != window_.entry()) cost += window_.head_change(state.at, cell);
  return puts && takes ? cost + window_.head_change(cell, cell) : cost;
}

void Moves::play(State& state, Target* cells, Move move) const {
  const int cell = move.cell;
  const Target put = move.slot == kNoSlot ? kEmpty : state.hand.slots[move.slot], take = cells[cell];
  const Target right = wanted_[cell] ? move.cell : kEmpty;
  state.spent += step_cost(state, cell, put, take);
  state.handling_left += handling(cell, put) - handling(cell, take);
  state.cells_key ^= key_of(cell, put) ^ key_of(cell, take);
  state.wrong += (take == right) - (put == right);
  state.at = move.cell;
  state.front = put == kEmpty ? take : kEmpty;
  exchange_in(state.hand, move.slot, take);
  cells[cell] = put;
}

double Moves::expand(int parent, const State& state, const Target* cells, Pool& placing, Pool& side) {
  parent_ = parent, state_ = &state, cells_ = cells, offered_ = 0;
  strands_->trace(cells, state.hand, state.wrong);
  rank_ = state.spent + state.handling_left + strands_->closed() * cycle_price_ + style_.share * strands_->total;

  // For each cell: the leg to it, and the estimate for the held objects' legs from it.
  std::copy_n(window_.legs_from(state.at), window_.stride, travel_.begin());
  for (const Target target : state.hand) {
    add_scaled(travel_.data(), window_.legs_to(target), static_cast<float>(style_.share), window_.stride);
  }
  const bool can_swap = state.hand.load <= swapping_load(window_.buffers, window_.heads);
  for (int slot = 0; slot < state.hand.load; ++slot) {
    const int cell = state.hand.slots[slot];
    if (cell != window_.exit() && (can_swap || cells[cell] == kEmpty)) offer(placing, cell, slot, travel_[cell]);
  }
  offer_side_moves(side);
  return 20 + 0.3 * state.wrong + 0.1 * window_.cells + 3.0 * offered_;
}

void Moves::offer_side_moves(Pool& side) {
  const Hand& hand = state_->hand;
  const bool can_swap = hand.load <= swapping_load(window_.buffers, window_.heads), can_take = hand.load < window_.buffers;
  // Opening a closed cycle or a chain needs no extra operation. Any other move here does.
  const double free_rank = rank_ - (style_.slack + style_.cycle) * mean_trip;
  const double paid_rank = rank_ - style_.slack * mean_trip + (window_.heads > 1 ? window_.operation : 0);
  const bool none_free = strands_->count == hand.load && window_.heads > 1;
  if (none_free && paid_rank >= side.cutoff) return;
  float room = static_cast<float>(std::min(side.cutoff - (none_free ? paid_rank : free_rank), 1e38));
  for (int cell = 0; cell < window_.cells; ++cell) {
    const float travel = travel_[cell];
    if (travel >= room || cells_[cell] == cell || cell == state_->at) continue;
    const bool occupied = cells_[cell] != kEmpty;
    const bool opens = occupied && (strands_->of[cell] >= strands_->first_closed || !wanted_[cell]);
    if (!opens && paid_rank + travel >= side.cutoff) continue;
    if (occupied && can_take) offer(side, cell, kNoSlot, travel);
    for (int slot = 0; slot < hand.load && (can_swap || !occupied); ++slot) {
      if (hand.slots[slot] != cell) offer(side, cell, slot, travel);
    }
  }
}

void Moves::offer(Pool& pool, int cell, int slot, double travel) {
  ++offered_;
  const State& state = *state_;
  const Target put = slot == kNoSlot ? kEmpty : state.hand.slots[slot], take = cells_[cell];
  const double cost = step_cost(state, cell, put, take);
  const double spent = state.spent + cost;
  if (state.wrong == 1 && put == (wanted_[cell] ? cell : kEmpty)) {
    const double whole = spent + window_.leg(cell, window_.exit());
    if (whole < finish.spent) finish = {whole, whole, 0, state.trail, {static_cast<Target>(cell), static_cast<std::int16_t>(slot)}};
    return;
  }
  const int strand = strands_->of[cell];
  const int closed = put != cell && strand == slot ? 1 : -(strand != Strands::kNone && strand >= strands_->first_closed);
  double rank = rank_ + travel + cost - window_.leg(state.at, cell) + handling(cell, put) - handling(cell, take) + closed * cycle_price_;
  Hand hand = state.hand;
  exchange_in(hand, slot, take);
  rank += lookahead(cell, hand);
  if (rank >= pool.cutoff) return;
  if (imbalance_.matters() && (rank += imbalance(cell, slot)) >= pool.cutoff) return;
  const Target front = window_.changes_heads && put == kEmpty ? take : kEmpty;
  const std::uint64_t key = state.cells_key ^ key_of(cell, put) ^ key_of(cell, take) ^ key_of(cell + 0x10000, front);
  pool.add({rank, spent, key, parent_, {static_cast<Target>(cell), static_cast<std::int16_t>(slot)}});
}

// What the next placement adds to the rank, once the arm leaves `cell` with `hand`.
double Moves::lookahead(int cell, const Hand& hand) const {
  const bool can_swap = hand.load <= swapping_load(window_.buffers, window_.heads);
  const float* legs = window_.legs_from(cell);
  int next = kNothing;
  const auto consider = [&](int other) { next = next == kNothing || legs[other] < legs[next] ? other : next; };
  for (const Target target : hand) {
    if (target != window_.exit() && (can_swap || cells_[target] == kEmpty)) consider(target);
  }
  double extra = 0;
  if (next == kNothing && !can_swap) {
    // The tool is full and no target is empty, so an object must be parked.
    extra = parking_price_;
    if (strands_->holes.size() > 4 || window_.heads == 1) return extra;
    for (const int hole : strands_->holes) {
      if (hole != cell) consider(hole);
    }
  }
  if (next == kNothing) return extra;
  float gained = 0;
  for (const Target target : hand) gained += legs[target] - window_.leg(next, target);
  return extra + style_.lookahead * (legs[next] - style_.share * gained);
}

double Moves::imbalance(int cell, int slot) const {
  const Strands& strands = *strands_;
  const Hand& hand = state_->hand;
  const int met = strands.of[cell];
  std::array<float, kMostHeads + Strands::kLongest + 2> lengths;
  int count = 0;
  float parked = 0, own = met == Strands::kNone ? 0 : strands.length[met];
  double total = strands.total;
  for (int other = 0; other < hand.load; ++other) {
    const float leg = window_.leg(cell, hand.slots[other]), length = strands.length[other] + leg;
    total += leg;
    if (other == met) own = length;
    if (other == slot) parked = length;
    if (other != met && other != slot) lengths[count++] = length;
  }
  for (const int strand : strands.longest_unheld) {
    if (strand != met) lengths[count++] = strands.length[strand];
  }
  // An open strand is cut here: the arm takes the part ahead, and the part behind leads on to what is parked.
  const bool open = met < strands.first_closed;
  const float ahead = open ? strands.length[met] - strands.before[cell] : 0;
  lengths[count++] = ahead;
  lengths[count++] = own - ahead + (met == slot ? 0 : parked);
  return imbalance_(lengths.data(), count, total);
}

}  // namespace mblr::search
