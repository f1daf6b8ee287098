#include "schedule.hpp"

#include <bitset>
#include <limits>
#include <numeric>

namespace mblr::heads {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
// The share of positions that an insertion overlooks, as in Christiaens and Vanden Berghe's SISR.
constexpr double kBlinkRate = 0.02;

}  // namespace

Schedule::Schedule(const Job& job, std::vector<int> heads)
    : job_(&job), order_(job.handlings.size()), heads_(std::move(heads)) {
  std::iota(order_.begin(), order_.end(), 0);
  for (int gap = 0; gap <= static_cast<int>(order_.size()); ++gap) legs_.push_back(leg(at(gap - 1), at(gap)));
}

double Schedule::seconds() const { return std::accumulate(legs_.begin(), legs_.end(), 0.0); }

Schedule::Visit Schedule::visit(int handling, int head) const {
  const Handling& what = job_->handlings[handling];
  return {job_->times.place(what.cell, head), what.cell, what.grips};
}

Schedule::Visit Schedule::at(int index) const {
  if (index < 0 || index >= static_cast<int>(order_.size())) return {job_->times.rest(), kNone, false};
  return visit(order_[index], heads_[order_[index]]);
}

double Schedule::leg(const Visit& from, const Visit& to) const {
  if (to.cell == kNone) return job_->times.move(from.place, to.place);
  return job_->times.step(from.place, to.place, to.grips, from.cell != kNone && from.grips == to.grips);
}

// In the middle of a swap, the tool holds one object more than it may carry between cells.
int Schedule::most_carried(const Visit& from, const Visit& to) const {
  return job_->buffers + (from.grips && !to.grips && from.cell == to.cell);
}

Schedule::Span Schedule::gaps_allowed(int handling) const {
  const auto& all = job_->handlings;
  int earlier = all[handling].earlier, later = all[handling].later;
  while (earlier != kNone && index_[earlier] == kNone) earlier = all[earlier].earlier;
  while (later != kNone && index_[later] == kNone) later = all[later].later;
  return {earlier == kNone ? 0 : index_[earlier] + 1, later == kNone ? static_cast<int>(order_.size()) : index_[later]};
}

void Schedule::survey() {
  index_.assign(job_->handlings.size(), kNone);
  loaded_.assign(order_.size() + 1, 0);
  // The tool ends empty, so its load is known from the end.
  for (int index = static_cast<int>(order_.size()) - 1; index >= 0; --index) {
    index_[order_[index]] = index;
    loaded_[index] = loaded_[index + 1] ^ (1u << heads_[order_[index]]);
  }
}

void Schedule::remove(const std::vector<int>& grips) {
  index_.assign(job_->handlings.size(), 0);
  for (const int grip : grips) index_[grip] = index_[job_->handlings[grip].partner] = kNone;
  const int size = static_cast<int>(order_.size());
  int kept = 0;
  bool follows_a_hole = false;
  for (int index = 0; index <= size; ++index) {
    if (index < size && index_[order_[index]] == kNone) {
      follows_a_hole = true;
      continue;
    }
    legs_[kept] = follows_a_hole ? leg(at(kept - 1), at(index)) : legs_[index];
    follows_a_hole = false;
    if (index < size) order_[kept++] = order_[index];
  }
  order_.resize(kept);
  legs_.resize(kept + 1);
}

bool Schedule::insert(int grip, int only_head, mblr::search::Random& random) {
  survey();
  const int release = job_->handlings[grip].partner, buffers = job_->buffers;
  const Span for_grip = gaps_allowed(grip), for_release = gaps_allowed(release);
  double least = kNever;
  int best_head = kNone;
  Span best{};
  for (int head = 0; head < job_->times.heads; ++head) {
    if (only_head != kNone && head != only_head) continue;
    const Visit take = visit(grip, head), put = visit(release, head);
    const double carrying = leg(take, put);
    const auto offer = [&](double added, int first, int last) {
      if (added < least && random.unit() > kBlinkRate) least = added, best_head = head, best = {first, last};
    };
    // The cheapest earlier gap for the grip from which the head has been free to carry the object.
    double gripping = kNever;
    int gripped_in = kNone;
    for (int gap = for_grip.first; gap <= for_release.last; ++gap) {
      const int load = static_cast<int>(std::bitset<32>(loaded_[gap]).count());
      if ((loaded_[gap] >> head & 1) || load > buffers) {
        gripping = kNever;
        continue;
      }
      const Visit before = at(gap - 1), after = at(gap);
      const bool may_grip = gap <= for_grip.last, may_release = gap >= for_release.first;
      const double coming = may_grip ? leg(before, take) - legs_[gap] : kNever;
      const double leaving = may_release ? leg(put, after) : kNever;
      if (load < buffers) offer(coming + carrying + leaving, gap, gap);
      if (gripping < kNever && may_release && load < most_carried(before, put))
        offer(gripping + leg(before, put) + leaving - legs_[gap], gripped_in, gap);
      if (load >= most_carried(before, after)) gripping = kNever;
      if (may_grip && load < most_carried(take, after)) {
        const double added = coming + leg(take, after);
        if (added < gripping) gripping = added, gripped_in = gap;
      }
    }
  }
  if (best_head == kNone) return false;
  heads_[grip] = heads_[release] = best_head;
  for (const auto& [handling, gap] : {std::pair{release, best.last}, std::pair{grip, best.first}}) {
    order_.insert(order_.begin() + gap, handling);
    legs_.insert(legs_.begin() + gap, leg(at(gap - 1), at(gap)));
    legs_[gap + 1] = leg(at(gap), at(gap + 1));
  }
  return true;
}

}  // namespace mblr::heads
