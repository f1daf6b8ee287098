// The numbers here were tuned on random lattices of 36 to 400 cells.
#include "styles.hpp"

#include <tuple>

namespace mblr::search {

Styles::Styles(const Instance& instance, const Steps& plan) {
  std::vector<int> cells;
  double travel = 0;
  for (const Step& step : plan) {
    travel += instance.travel_cost * instance.leg(cells.empty() ? instance.arm : cells.back(), step.cell);
    cells.push_back(step.cell);
  }
  const bool in_row = row_axis(instance, cells) >= 0, spare_head = instance.heads > instance.buffers;
  const double stop = instance.operation_cost + instance.pick_cost + instance.put_cost;
  cheap_stops_ = instance.weighted && stop * plan.size() < travel;

  // Trips overlap more in a row. A tool with no spare head fills all its buffers only at the price of stops.
  const double carried = std::max(1.0, instance.buffers - (spare_head ? 0 : !cheap_stops_ ? 1 : in_row ? 0.2 : 0.65));
  const double share = std::pow(carried, in_row || cheap_stops_ ? -0.85 : -0.55);
  const Style usual = cheap_stops_ ? Style{share, 0, 0.8, -0.5, 0, 0.4} : Style{share, 1, 0.8, 0.03, 0, 0.6};
  usual_.assign(4, usual);
  usual_[1] =
      cheap_stops_ ? Style{std::min(1.0, 1.2 * share), 0.5, 0.7, -0.5, 0, 0.7} : Style{share, 0, 0.8, 0.03, 0, 0.6};
  usual_[2].share = 0.8 * share;
  usual_[2].cycle = 0.2;
  usual_[3].share = share < 0.9 ? 1 : 0.65;
  if (changes_heads(instance)) {
    // Where changing heads is slow, it pays to move objects one by one with the same head.
    usual_.insert(usual_.begin(), {{1, 0, 0.6, -0.4, 0, 0.8}, {1, 0, 0.4, 0, 1.5, 0.6}});
  } else if (in_row && instance.weighted && spare_head) {
    const Style least_travel{0, 0, 1, 0, 0, 0.7, true};
    usual_.insert(usual_.begin() + !cheap_stops_, {least_travel, {0.02, 0, 1, 0, 0, 0.7, true}});
    // Where all the stops together weigh less than a few trips, nothing else can do better.
    if (stop * plan.size() * plan.size() < 4 * travel) usual_ = {least_travel};
  }
}

Style Styles::propose(Random& random) { return proposed_ < usual_.size() ? usual_[proposed_++] : variation(random); }

void Styles::report(const Style& style, Score result) {
  const auto worse =
      std::find_if(tried_.begin(), tried_.end(), [&](const auto& entry) { return result < entry.first; });
  tried_.emplace(worse, result, style);
}

Style Styles::best() const {
  if (tried_.empty()) return usual_[0];
  const auto sort_of = [](const Style& style) {
    return std::tuple(style.counts_crossings, style.balance > 0, style.change > 0);
  };
  Style mean = tried_[0].second;
  for (std::size_t rank = 1, count = 1; rank < std::min<std::size_t>(3, tried_.size() / 4); ++rank) {
    const Style& other = tried_[rank].second;
    if (sort_of(other) != sort_of(mean) || std::abs(other.share - mean.share) > 0.3 * mean.share) continue;
    ++count;
    for (const auto part :
         {&Style::share, &Style::balance, &Style::lookahead, &Style::cycle, &Style::change, &Style::side_width}) {
      mean.*part += (other.*part - mean.*part) / count;
    }
  }
  return mean;
}

Style Styles::variation(Random& random) const {
  Style style = best();
  const auto nudge = [&](double& value, double step, double low, double high) {
    if (random.below(2)) value = std::clamp(value + random.between(-step, step), low, high);
  };
  nudge(style.side_width, 0.2, 0.15, 0.9);
  nudge(style.share, (style.counts_crossings ? 0.8 : 0.2) * style.share, 0, 1.1);
  if (style.counts_crossings) return style;
  nudge(style.lookahead, 0.3, 0, 1);
  nudge(style.cycle, cheap_stops_ ? 0.4 : 0.15, -1, 1);
  if (style.balance > 0) nudge(style.balance, 0.4, 0.1, 1.5);
  if (style.change > 0) nudge(style.change, 0.5, 0.1, 2);
  return style;
}

}  // namespace mblr::search
