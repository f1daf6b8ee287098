// Lays out the rows of the relaxation, and says what each column counts in them.
#include "network.hpp"

#include <algorithm>

namespace mblr::flow {
namespace {

// With more empty cells than this, the arm hardly ever waits for one.
constexpr int kMostScarceHoles = 3;

}  // namespace

Network::Network(const Instance& instance, const Demands& demands, long most_operations, double unit)
    : instance(instance),
      demands(demands),
      most_operations(most_operations),
      nodes(static_cast<int>(demands.cells.size())),
      commodities(static_cast<int>(demands.commodities.size())),
      repeats_cells(instance.leg_table || instance.has_head_change_cost()),
      knows_front(instance.has_head_change_cost() || instance.heads == instance.buffers),
      most_load(std::max<int>(instance.buffers, instance.held.size())),
      unit_(unit),
      first_port_{{static_cast<int>(instance.held.size()), false}} {
  node_of_.assign(instance.cells, -1);
  for (int node = 0; node < nodes; ++node) node_of_[cell(node)] = node;
  for (int load = 0; load <= most_load; ++load) {
    const bool by_take = load > 0 && allows(load - 1, kTake), otherwise = load < most_load || allows(load, kSwap);
    if (otherwise || (by_take && !knows_front)) ports_.push_back({load, false});
    if (by_take && knows_front) ports_.push_back({load, true});
  }
  first_arm_row_ = rows.add(nodes * (most_load + 1) * (1 + knows_front) + 1);
  rows.fix(arm_row(start(), {}), -1);
  for (int node = 0; node < nodes; ++node) {
    const double way_home = instance.travel_cost * instance.leg(cell(node), instance.rest) / unit_;
    choices.push_back({way_home, {}, {arm_row(node, {0, false})}});
  }
  add_cell_rows();
  closed_row.assign(nodes, kNoRow);
  for (const ClosedSet& closed : demands.closed_sets) {
    const int row = rows.add(1, closed.operations, kInfinity);
    for (const int cell : closed.cells) closed_row[node(cell)] = row;
  }
  if (!instance.weighted) count_row = rows.add(1, -kInfinity, static_cast<double>(most_operations));
  add_loading_rows();
  add_commodities();
  follow_holes();
}

void Network::add_cell_rows() {
  for (const int cell : demands.cells) {
    const int has = instance.start[cell] != kNothing, wants = instance.goal[cell];
    // Takes, less puts, are the objects that the cell loses.
    balance_row.push_back(rows.add(1, has - (wants != kNothing), has - (wants >= 0)));
    arrival_row.push_back(demands.must_take[cell] ? rows.add(1, 1, kInfinity) : kNoRow);
    take_row.push_back(demands.must_take[cell] && knows_front ? rows.add(1, 1, kInfinity) : kNoRow);
    put_row.push_back(demands.must_put[cell] && knows_front ? rows.add(1, 1, kInfinity) : kNoRow);
  }
}

// Without these rows, the arm could circle at full load without ever having been loaded. For each load there is a
// choice, which is 1 if some take reaches that load. If it is not, every cell must be left with less.
void Network::add_loading_rows() {
  loading_rows_.assign(instance.buffers + 1, kNoRow);
  for (int load = static_cast<int>(instance.held.size()) + 1; load <= instance.buffers; ++load) {
    if (load == 1) continue;  // every plan reaches it
    const int first = loading_rows_[load] = rows.add(1 + nodes, 0, kInfinity);
    Column& is_reached = choices.emplace_back();
    is_reached.add(first, -1);
    for (int node = 0; node < nodes; ++node) {
      if (!demands.must_take[cell(node)] && !demands.must_put[cell(node)]) continue;
      rows.low[first + 1 + node] = 1;
      is_reached.add(first + 1 + node);
    }
  }
}

void Network::add_commodities() {
  first_commodity_row_ = rows.add((nodes + 1) * commodities);
  std::vector<int> origin_rows(nodes + 1, kNoRow), destination_rows(nodes + 1, kNoRow);
  for (int commodity = 0; commodity < commodities; ++commodity) {
    const auto add_ends = [&](const std::vector<int>& ends, int sign, std::vector<int>& chosen_rows) {
      for (const int end : ends) {
        const int node = this->node(end), row = commodity_rows(node) + commodity;
        if (ends.size() == 1) {
          rows.fix(row, rows.low[row] + sign);
          continue;
        }
        if (chosen_rows[node] == kNoRow && end != kOnTool) chosen_rows[node] = rows.add(1, -kInfinity, 1);
        Column& choice = choices.emplace_back();
        choice.add(row, -sign), choice.add(chosen_rows[node]);
      }
    };
    add_ends(demands.commodities[commodity].origins, -1, origin_rows);
    add_ends(demands.commodities[commodity].destinations, 1, destination_rows);
  }
}

// A cell that is emptied and filled again is a hole in between. Few cells are empty at once, so holes are like objects
// that ride with the arm, from the take that makes them to the put that fills them.
void Network::follow_holes() {
  empty_at_no_load_ = -static_cast<int>(instance.held.size());
  for (const int cell : demands.cells) empty_at_no_load_ += instance.start[cell] == kNothing;
  hole_of.assign(nodes + 1, -1);
  for (int node = 0; node < nodes && knows_front && empty_at_no_load_ <= kMostScarceHoles; ++node) {
    if (instance.start[cell(node)] != kNothing && instance.goal[cell(node)] >= 0) hole_of[node] = holes++;
  }
  first_hole_row_ = rows.add((nodes + 1) * holes);
}

int Network::arm_row(int node, Port port) const {
  if (node == start()) return first_arm_row_;
  return first_arm_row_ + 1 + (node * (most_load + 1) + port.load) * (1 + knows_front) + port.just_took;
}

bool Network::allows(int load, Action action) const {
  if (action == kTake) return load < instance.buffers;
  return load > 0 && (action == kPut || (load < instance.heads && load <= instance.buffers));
}

Port Network::after(int load, Action action) const {
  return {load + (action == kTake) - (action == kPut), knows_front && action == kTake};
}

bool Network::is_direct(int from, int to) const {
  return from != to && instance.start[cell(from)] == instance.goal[cell(to)];
}

bool Network::changes_head(const Move& move) const {
  if (!knows_front || move.from == start()) return false;
  if (!move.port.just_took) return move.action == kPut;
  return move.action != kPut || (move.fronting == Fronting::kPlain && !is_direct(move.from, move.to));
}

void Network::add_action(int node, int load, Action action, Column& column) const {
  const bool takes = action != kPut, puts = action != kTake;
  column.cost += (instance.operation_cost + takes * instance.pick_cost + puts * instance.put_cost) / unit_;
  if (action == kSwap) column.cost += change_cost(node, node);
  column.add(arm_row(node, after(load, action)));
  column.add(balance_row[node], takes - puts);
  column.add(arrival_row[node], takes);
  column.add(take_row[node], takes);
  column.add(put_row[node], puts);
  column.add(closed_row[node]);
  column.add(count_row);
  const int next_load = after(load, action).load;
  if (action == kTake) column.add(loading_rows_[next_load]);
  for (int higher = next_load + 1; higher <= instance.buffers; ++higher) {
    if (loading_rows_[higher] != kNoRow) column.add(loading_rows_[higher] + 1 + node);
  }
}

void Network::describe(const Move& move, Column& column) const {
  const int from = move.from, to = move.to;
  column.reset(leg_cost(from, to) + (changes_head(move) ? change_cost(from, to) : 0));
  column.add(arm_row(from, move.port), -1);
  add_action(to, move.port.load, move.action, column);
  const bool puts_back = move.fronting == Fronting::kPutBack;
  if (puts_back || move.fronting == Fronting::kSpareTake) column.add(take_row[from], -1);
  if (puts_back || move.fronting == Fronting::kSparePut) column.add(put_row[to], -1);
  if (from == to) return column.add(arrival_row[to], -(move.action != kPut));
  if (move.port.just_took && hole_of[from] >= 0) column.add(hole_rows(to) + hole_of[from]);
  if (move.action == kPut && hole_of[to] >= 0) column.add(hole_rows(from) + hole_of[to], -1);
}

}  // namespace mblr::flow
