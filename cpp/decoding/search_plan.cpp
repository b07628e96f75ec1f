#include "decoding/search_plan.hpp"

#include <algorithm>
#include <utility>

namespace stbcfsd {
namespace {

// Of steps, times the words of a node, times levels. The queues take at most 64 bytes for each.
constexpr double kMaxQueueCells = 1 << 21;

class Planner {
 public:
  Planner(SearchPlan& plan, int parts, int bits)
      : plan_(plan), forest_(plan.forest), parts_(parts), bits_(bits), fields_(forest_.size()) {}

  // Adds the steps of some groups, shallowest first. Fails if two deep ones lie side by side.
  bool add(const std::vector<int>& groups, bool are_roots) {
    for (const int group : groups) {
      const bool is_only_child = groups.size() == 1 && !are_roots;
      const int height = forest_.height[group];
      if (group == groups.back() && height > 1 &&
          (is_only_child || !is_settled(height, plan_.max_levels))) {
        add_step(group, false);
        return add(forest_.children[group], false);
      }
      if (height > 2) return false;
      add_step(group, true);
      for (const int leaf : forest_.children[group]) add_step(leaf, true);
    }
    return true;
  }

 private:
  void add_step(int position, bool settled) {
    const int per_word = 32 / bits_, index = plan_.size();
    fields_[position] = {position, packed(parts_ * position), index / per_word,
                         index % per_word * bits_};
    SearchPlan::Step step{fields_[position], {}, settled, {}, 1};
    for (int above = forest_.parent[position]; above >= 0; above = forest_.parent[above]) {
      step.ancestors.push_back(fields_[above]);
    }
    if (settled && !forest_.children[position].empty()) {
      step.leaves = forest_.children[position];
      step.nodes = plan_.max_levels * forest_.span(position);
    }
    plan_.branches = plan_.branches || !settled;
    plan_.first_nodes += step.nodes;
    plan_.steps.push_back(std::move(step));
  }

  SearchPlan& plan_;
  const UnitForest& forest_;
  int parts_, bits_;
  std::vector<SearchPlan::Field> fields_;  // by position
};

void list_rows(SearchPlan& plan, int parts) {
  const UnitForest& forest = plan.forest;
  for (int row = 0; row < parts * forest.size(); ++row) {
    plan.first_row.push_back(parts * forest.first[row / parts]);
    plan.longest_group = std::max(plan.longest_group, row + 1 - plan.first_row.back());
    std::vector<int>& above = plan.rows_above.emplace_back();
    for (int p = row / parts; p >= 0; p = forest.parent[p]) {
      for (int other = parts * p; other < parts * (p + 1); ++other) {
        if (other > row) above.push_back(other);
      }
    }
  }
}

}  // namespace

bool is_settled(int height, int max_levels) {
  return height <= (max_levels <= kMaxSettledLevels ? 2 : 1);
}

std::unique_ptr<SearchPlan> make_search_plan(const UnitForest& forest, bool sorted, int parts,
                                             int max_levels, int point_bits) {
  if (parts * forest.size() > kMaxSearchRows || point_bits > kMaxPointBits) return {};
  const double words = 3 + forest.size() * point_bits / 64.0;
  if (forest.size() * words * max_levels > kMaxQueueCells) return {};
  SearchPlan plan;
  plan.forest = forest;
  plan.sorted = sorted;
  plan.max_levels = max_levels;
  plan.point_mask = (1 << point_bits) - 1;
  if (!Planner(plan, parts, point_bits).add(plan.forest.roots, true)) return {};
  list_rows(plan, parts);
  return std::make_unique<SearchPlan>(std::move(plan));
}

}  // namespace stbcfsd
