// Nothing here needs to be exact, or even to converge: a Certificate makes a true bound of any prices.
#include "master.hpp"

#include <algorithm>
#include <cstring>

#include "hashing.hpp"

namespace mblr::flow {
namespace {

constexpr int kMostSweeps = 16;
// The columns that are left out are not watched, so no price may move further than this before they are looked at.
constexpr double kTrustRadius = 0.15;
// The share of the way to the prices that the centre moves. The whole way makes them swing.
constexpr double kDamping = 0.5;
// An unused column is dropped once its reduced cost is above this.
constexpr double kKeptSlack = 0.3;

}  // namespace

Master::Master(const Rows& rows, std::vector<double> prices, double step)
    : rows_(rows), step_(step), prices_(std::move(prices)), centre_(prices_), sums_(rows.size()) {
  for (int row = 0; row < rows.size(); ++row) {
    sums_[row] = std::clamp(0.0, rows.low[row], rows.high[row]);
    prices_[row] += step * sums_[row];
    if (rows.low[row] < rows.high[row]) ranged_.push_back(row);
  }
}

void Master::add(const Column& column) {
  std::uint64_t key;
  std::memcpy(&key, &column.cost, sizeof key);
  for (const int row : column.plus) key += scramble((2 * row + 1) * kGoldenRatio);
  for (const int row : column.minus) key += scramble((2 * row + 2) * kGoldenRatio);
  if (!keys_.insert(key).second) return;
  const auto plus = static_cast<std::int16_t>(column.plus.size());
  const auto minus = static_cast<std::int16_t>(column.minus.size());
  variables_.push_back({column.cost, 0, key, 1.0f / (plus + minus), static_cast<int>(entries_.size()), plus, minus});
  entries_.insert(entries_.end(), column.plus.begin(), column.plus.end());
  entries_.insert(entries_.end(), column.minus.begin(), column.minus.end());
}

std::vector<double> Master::improve(double step, Budget& budget) {
  for (int row = 0; row < rows_.size(); ++row)
    prices_[row] = centre_[row] + (prices_[row] - centre_[row]) * (step / step_);
  step_ = step;
  const std::vector<double> first = centre_;
  std::vector<double> mean(rows_.size());
  int sweeps = 0;
  double moved = 0;
  do {
    sweep();
    for (int row = 0; row < rows_.size(); ++row) {
      const double shift = kDamping * (prices_[row] - centre_[row]);
      mean[row] += prices_[row];
      centre_[row] += shift, prices_[row] += shift;
      moved = std::max(moved, std::abs(centre_[row] - first[row]));
    }
    budget.charge(0.3 * (entries_.size() + rows_.size()));
  } while (++sweeps < kMostSweeps && moved < kTrustRadius && !budget.stopped());
  for (double& price : mean) price /= sweeps;
  tidy();
  return mean;
}

inline double Master::reduced_cost(const Variable& variable) const {
  const int* row = &entries_[variable.first];
  double gain = 0, loss = variable.cost;
  for (int i = 0; i < variable.plus; ++i) gain += prices_[*row++];
  for (int i = 0; i < variable.minus; ++i) loss += prices_[*row++];
  return loss - gain;
}

void Master::sweep() {
  const double inverse_step = 1 / step_;
  for (Variable& variable : variables_) {
    const double change = std::max(-variable.amount, -reduced_cost(variable) * variable.inverse_norm * inverse_step);
    if (change == 0) continue;
    variable.amount += change;
    const int* row = &entries_[variable.first];
    const double shift = step_ * change;
    for (int i = 0; i < variable.plus; ++i) prices_[*row++] -= shift;
    for (int i = 0; i < variable.minus; ++i) prices_[*row++] += shift;
  }
  for (const int row : ranged_) {
    const double sum = std::clamp(sums_[row] - prices_[row] * inverse_step, rows_.low[row], rows_.high[row]);
    prices_[row] += step_ * (sum - sums_[row]);
    sums_[row] = sum;
  }
}

// Drops idle columns and shuffles the rest, since coordinate descent in one fixed order can diverge.
void Master::tidy() {
  std::vector<Variable> kept;
  for (const Variable& variable : variables_) {
    if (variable.amount > 0 || reduced_cost(variable) < kKeptSlack) {
      kept.push_back(variable);
      std::swap(kept.back(), kept[scramble(++shuffles_) % kept.size()]);
    } else {
      keys_.erase(variable.key);
    }
  }
  std::vector<int> entries;
  entries.reserve(entries_.size());
  for (Variable& variable : kept) {
    const auto first = entries_.begin() + variable.first;
    variable.first = static_cast<int>(entries.size());
    entries.insert(entries.end(), first, first + variable.plus + variable.minus);
  }
  variables_.swap(kept), entries_.swap(entries);
}

}  // namespace mblr::flow
