// A plan's cost is what its rows are worth, plus the reduced costs of its columns. So it is enough to know how far
// below 0 those can be.
#include "certificate.hpp"

#include <algorithm>

namespace mblr::flow {
namespace {

// For each node and commodity, as a share of the largest price. Doubles round a million times finer.
constexpr double kRoundingMargin = 1e-9;

}  // namespace

Certificate::Certificate(const Network& network, std::vector<double> row_prices, Pricer& pricer, Master& master,
                         Budget& budget)
    : prices(std::move(row_prices)), weighted_(network.instance.weighted) {
  const Rows& rows = network.rows;
  for (int row = 0; row < rows.size(); ++row) {
    if (std::isinf(worth(row, rows.low[row], rows.high[row]))) prices[row] = 0;
  }
  pricer.adopt(prices);
  double value = 0, largest = 1;
  for (int row = 0; row < rows.size(); ++row) {
    value += worth(row, rows.low[row], rows.high[row]);
    largest = std::max(largest, std::abs(prices[row]));
  }
  deduction_ = -kRoundingMargin * largest * (network.nodes + network.commodities);
  for (const Column& choice : network.choices) {
    const double reduced_cost = choice.reduced_cost(prices);
    if (reduced_cost < 0) deduction_ += reduced_cost, master.add(choice);
  }
  for (int from = 0; from <= network.nodes; ++from) {
    if (budget.stopped()) return;
    pricer.scan(from, master, excess_);
  }
  budget.charge(pricing_work(network.nodes, network.commodities + network.holes, network.most_load));
  bound = least_cost(value - excess_.first, network.most_operations);
}

}  // namespace mblr::flow
