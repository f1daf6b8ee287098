// The most overvalued column of a move carries the passengers that gain the most, so no other need be looked at.
#include "pricer.hpp"

#include <algorithm>
#include <numeric>

namespace mblr::flow {
namespace {

constexpr Action kActions[] = {kTake, kSwap, kPut};
constexpr std::size_t kMostOffers = 16;  // from one node in one scan

Passengers commodities_of(const Network& network) {
  std::vector<int> strands;
  for (const Commodity& commodity : network.demands.commodities) strands.push_back(commodity.strand);
  return {network.commodity_rows(0), strands, std::vector<int>(network.nodes + 1, -1), network.most_load};
}

// The holes of a leg's own two cells are not for choosing: the move says whether they ride.
Passengers holes_of(const Network& network) {
  std::vector<int> strands(network.holes);
  std::iota(strands.begin(), strands.end(), 0);
  return {network.hole_rows(0), strands, network.hole_of, network.holes ? network.empty_cells(network.most_load) : 0};
}

}  // namespace

Pricer::Pricer(const Network& network)
    : network_(network),
      commodities_(commodities_of(network)),
      holes_(holes_of(network)),
      legs_(network.nodes),
      changes_(network.nodes) {}

void Pricer::adopt(std::vector<double>& prices) {
  commodities_.adopt(prices), holes_.adopt(prices);
  prices_ = prices.data();
  actions_.clear();
  for (int load = 0; load <= network_.most_load; ++load) {
    for (const Action action : kActions) {
      for (int node = 0; node < network_.nodes; ++node) {
        column_.reset(0);
        if (network_.allows(load, action)) network_.add_action(node, load, action, column_);
        actions_.push_back({column_.cost, column_.reduced_cost(prices)});
      }
    }
  }
}

void Pricer::scan(int from, Master& master, Excess& excess) {
  commodities_.leave(from), holes_.leave(from);
  for (int to = 0; to < network_.nodes; ++to) {
    legs_[to] = network_.leg_cost(from, to);
    if (network_.knows_front) changes_[to] = network_.change_cost(from, to);
  }
  candidates_.assign(network_.nodes, {});
  for (const Port port : network_.ports_at(from)) {
    for (const Action action : kActions) {
      if (network_.allows(port.load, action)) scan(from, port, action, excess);
    }
  }
  const std::size_t most = std::min<std::size_t>(kMostOffers, candidates_.size());
  std::partial_sort(candidates_.begin(), candidates_.begin() + most, candidates_.end(), [](auto& a, auto& b) {
    return a.reduced_cost != b.reduced_cost ? a.reduced_cost < b.reduced_cost : a.move.to < b.move.to;
  });
  for (std::size_t i = 0; i < most && candidates_[i].reduced_cost < 0; ++i) offer(candidates_[i].move, master);
  double& worst = from == network_.start() ? excess.first : excess.absolute;
  worst = std::max(worst, -candidates_[0].reduced_cost);
}

void Pricer::scan(int from, Port port, Action action, Excess& excess) {
  const Network& network = network_;
  const Priced* actions = &actions_[(port.load * std::size(kActions) + action) * network.nodes];
  const double departure = prices_[network.arm_row(from, port)];
  const double* commodity_gains = commodities_.gains(port.load);
  const int hole_seats = network.seats_for_holes(port, action);
  const double* hole_gains = holes_.gains(network.holes ? std::max(0, hole_seats) : 0);
  const int made_hole = port.just_took ? network.hole_of[from] : -1;

  const auto consider = [&](const Move& move, double reduced_cost) {
    const double change = network.changes_head(move) ? changes_[move.to] : 0;
    if ((reduced_cost += change) >= 0) return;
    if (reduced_cost < candidates_[move.to].reduced_cost) candidates_[move.to] = {reduced_cost, move};
    if (from == network.start()) return;
    excess.relative = std::max(excess.relative, -reduced_cost / (legs_[move.to] + actions[move.to].cost + change));
  };
  for (int to = 0; to < network.nodes; ++to) {
    double reduced_cost = legs_[to] + actions[to].reduced_cost + departure - commodity_gains[to];
    if (network.holes && to != from) {
      reduced_cost -= hole_gains[to];
      if (made_hole >= 0) reduced_cost -= prices_[network.hole_rows(to) + made_hole];
      const int filled_hole = action == kPut ? network.hole_of[to] : -1;
      if (filled_hole >= 0) reduced_cost += prices_[network.hole_rows(from) + filled_hole];
    }
    if (reduced_cost >= 0) continue;  // all that follows only adds to it
    if (to == from ? !network.may_repeat(port, action) : hole_seats < 0) continue;
    if (to == from && action != kPut) reduced_cost += price(network.arrival_row[to]);
    const bool is_indirect = port.just_took && action == kPut && !network.is_direct(from, to);
    // With one object on the tool, there is no other to change to.
    if (!is_indirect || port.load > 1) consider({from, to, port, action, Fronting::kPlain}, reduced_cost);
    if (!is_indirect) continue;
    const double take = price(network.take_row[from]), put = price(network.put_row[to]);
    if (to == from) {
      consider({from, to, port, action, Fronting::kPutBack}, reduced_cost + take + put);
    } else {
      consider({from, to, port, action, Fronting::kSpareTake}, reduced_cost + take);
      consider({from, to, port, action, Fronting::kSparePut}, reduced_cost + put);
    }
  }
}

void Pricer::offer(const Move& move, Master& master) {
  network_.describe(move, column_);
  if (move.from != move.to) {
    commodities_.board(move.to, move.port.load, column_);
    holes_.board(move.to, network_.seats_for_holes(move.port, move.action), column_);
  }
  master.add(column_);
}

}  // namespace mblr::flow
