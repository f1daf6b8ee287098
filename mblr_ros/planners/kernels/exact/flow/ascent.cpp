// Each round turns the present prices into a true bound, adds the columns that they overvalue, and improves them.
#include "ascent.hpp"

#include <algorithm>

namespace mblr::flow {
namespace {

// With fewer rounds than this, the bound seldom passes the simple ones.
constexpr int kFewestRounds = 20;
// Nodes times commodities. Each takes some hundred bytes, and setting them out cannot be interrupted.
constexpr double kMostPrices = 5e5;

// Long steps climb quickly, but overvalue columns. So the step follows a target for that error, which shrinks to almost
// nothing by the time that the bound has stopped climbing, or the budget is spent.
// Its numbers were tuned on random lattices of 36 to 400 cells.
class Schedule {
 public:
  Schedule(const Budget& budget, int nodes)
      : budget_(budget), seconds_(budget.left()), step_(std::min(0.05, 10 / std::pow(nodes, 1.5))) {}

  bool is_over() const { return progress_ >= 1; }
  double step() const { return step_; }

  void record(double best_bound, double error) {
    bounds_.push_back(best_bound);
    const bool is_climbing = bounds_.size() <= kWatched || best_bound > kClimb * bounds_.end()[-kWatched - 1];
    progress_ += is_climbing ? 0 : 1.0 / kSettlingRounds;
    progress_ = budget_.left() > 0 ? std::max(progress_, 1 - budget_.left() / seconds_) : 1;
    const double target = kFirstError * std::pow(kLastError / kFirstError, progress_ * progress_);
    step_ = std::min(1.0, step_ * std::clamp(std::pow(target / (error + 1e-9), 0.2), 0.7, 1.2));
  }

 private:
  static constexpr int kWatched = 5;  // rounds, in which a climbing bound grows by the factor kClimb
  static constexpr int kSettlingRounds = 120;
  static constexpr double kClimb = 1.002, kFirstError = 0.1, kLastError = 0.002;

  const Budget& budget_;
  const double seconds_;
  double step_, progress_ = 0;  // `progress_` runs from 0 to 1
  std::vector<double> bounds_;
};

// As if each commodity with fixed ends travelled straight, in a full arm.
std::vector<double> first_prices(const Network& network) {
  std::vector<double> prices(network.rows.size());
  for (int index = 0; index < network.commodities; ++index) {
    const Commodity& commodity = network.demands.commodities[index];
    if (!commodity.has_fixed_ends()) continue;
    const int origin = network.node(commodity.origins[0]), destination = network.node(commodity.destinations[0]);
    for (int node = 0; node <= network.nodes; ++node) {
      const double progress = (network.leg_cost(origin, node) - network.leg_cost(node, destination)) / 2;
      prices[network.commodity_rows(node) + index] = progress / network.most_load;
    }
  }
  return prices;
}

bool is_affordable(const Instance& instance, const Demands& demands, const Budget& budget) {
  const double nodes = static_cast<double>(demands.cells.size()), passengers = demands.commodities.size();
  const double seconds = kFewestRounds * pricing_work(nodes, passengers, instance.buffers) * kSecondsPerUnit;
  return nodes * passengers <= kMostPrices && seconds <= budget.left();
}

}  // namespace

std::unique_ptr<FlowBound> ascend(const Instance& instance, long operations, double cost, Budget& budget) {
  const long most_operations = instance.weighted ? std::numeric_limits<long>::max() : operations;
  Demands demands(instance, most_operations);
  if (demands.commodities.empty() || !(cost > 0) || !is_affordable(instance, demands, budget)) return nullptr;
  auto result = std::make_unique<FlowBound>(instance, std::move(demands), most_operations, cost / operations);
  const Network& network = result->network;
  Certificate& best = result->certificate;

  Schedule schedule(budget, network.nodes);
  std::vector<double> prices = first_prices(network);
  Master master(network.rows, prices, schedule.step());
  Pricer pricer(network);
  for (;;) {
    Certificate latest(network, std::move(prices), pricer, master, budget);
    schedule.record(std::max(best.bound, latest.bound), latest.error());
    if (latest.bound > best.bound) best = std::move(latest);
    if (schedule.is_over() || budget.stopped()) break;
    prices = master.improve(schedule.step(), budget);
  }
  return best.bound > 0 ? std::move(result) : nullptr;
}

}  // namespace mblr::flow
