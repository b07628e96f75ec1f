#include "decoding/stage.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "decoding/model.hpp"

namespace stbcfsd {
namespace {

// Groups that need no search share a stage up to this many units, which spreads its fixed cost.
constexpr int kMostSharedUnits = 16;
// Sorting tries every listed point of every unit, which a tree of fewer nodes never repays.
constexpr double kSmallListedTree = 1500;
// Up to this many rows, a search for the decision alone is never much slower than the trellis.
constexpr int kFewRows = 16;
// A node of the vector route costs about this share of one of the stable route.
constexpr int kNodesPerStableNode = 8;

// Costs are in units of the time of one pair of a state and a point in the trellis.
constexpr double kNodeCost = 30;
double sorting_cost(const Stage& stage) {
  const double rows = stage.rows(), tables = stage.evenly_spaced ? 0 : stage.max_levels;
  return 0.25 * std::pow(rows, 3) + (10 + 0.5 * tables) * rows * rows + 200;
}

Stage::Policy with_trellis(double trellis_cost, double search_cost) {
  return {trellis_cost <= search_cost ? 0 : static_cast<int64_t>(trellis_cost / kNodeCost) + 1,
          true};
}

int most_levels(const Model& model, int root) {
  int most = 0;
  for (int p = model.tree.first[root]; p <= root; ++p) {
    most = std::max(most, model.alphabet_at(p).size());
  }
  return most;
}

void add_group(const Model& model, int root, Stage& stage) {
  for (int p = model.tree.first[root]; p <= root; ++p) {
    const Alphabet* const alphabet = &model.alphabet_at(p);
    stage.alphabets.push_back(alphabet);
    stage.first_bit.push_back(model.units[model.tree.unit[p]].first_bit);
    if (std::count(stage.distinct.begin(), stage.distinct.end(), alphabet) == 0) {
      stage.distinct.push_back(alphabet);
    }
    stage.parts = std::max(stage.parts, alphabet->parts);
    stage.max_levels = std::max(stage.max_levels, alphabet->size());
    stage.evenly_spaced = stage.evenly_spaced && alphabet->spacing > 0;
  }
}

std::vector<Stage> split_groups(const Model& model) {
  std::vector<Stage> stages;
  bool may_share = false;
  for (int root = 0; root < model.tree.size(); ++root) {
    if (model.tree.parent[root] >= 0) continue;
    const bool is_tiny = is_settled(model.tree.height[root], most_levels(model, root));
    if (!is_tiny || !may_share || stages.back().size() + model.tree.span(root) > kMostSharedUnits) {
      stages.emplace_back().first = model.tree.first[root];
    }
    may_share = is_tiny;
    add_group(model, root, stages.back());
  }
  return stages;
}

void share_out_rows(const Model& model, std::vector<Stage>& stages) {
  std::vector<std::pair<Stage*, int>> place(model.variables);
  for (Stage& stage : stages) {
    for (int row = 0; row < stage.rows(); ++row) {
      const int u = row / stage.parts, part = row % stage.parts;
      const Unit& unit = model.units[model.tree.unit[stage.first + u]];
      stage.variable.push_back(part < stage.alphabets[u]->parts ? unit.variables[part] : -1);
      if (stage.variable.back() >= 0) place[stage.variable.back()] = {&stage, row};
    }
  }
  for (const GramMap::Entry& entry : model.gram_map->entries) {
    const int i = place[entry.row].second, j = place[entry.column].second;
    place[entry.row].first->entries.push_back(
        {std::max(i, j), std::min(i, j), entry.form, entry.factor});
  }
}

void plan_scales(const Model& model, Stage& stage) {
  Stage::Scales& scales = stage.scales;
  for (int row = 0; row < stage.rows(); ++row) {
    scales.rows.push_back(stage.alphabets[row / stage.parts]->scale());
  }
  scales.metric = 1 / std::pow(std::ranges::max(scales.rows) * model.largest_weight, 2);
  std::vector<int>& forms = scales.forms;
  for (const GramMap::Entry& entry : stage.entries) forms.push_back(entry.form);
  std::sort(forms.begin(), forms.end());
  forms.erase(std::unique(forms.begin(), forms.end()), forms.end());
  for (const auto& [row, column, form, multiple] : stage.entries) {
    const auto index = static_cast<int>(std::ranges::lower_bound(forms, form) - forms.begin());
    const auto scaled =
        static_cast<float>(multiple * scales.rows[row] * scales.rows[column] * scales.metric);
    scales.cells.push_back({packed(row) + column, index, scaled});
    // A row that stands for no variable copies its unit's diagonal, to keep the two alike.
    if (row == column && stage.parts == 2 && stage.variable[row | 1] < 0) {
      scales.cells.push_back({packed(row + 1) + row + 1, index, scaled});
    }
  }
}

void plan_searches(const Model& model, Stage& stage) {
  const UnitForest forest = slice(model.tree, stage.first, stage.size());
  const auto width = [](size_t count) { return static_cast<int>(std::bit_width(count - 1)); };
  const auto plan = [&](const UnitForest& shape, bool sorted) {
    return make_search_plan(shape, sorted, stage.parts, stage.max_levels,
                            width(stage.max_levels) + width(stage.distinct.size()));
  };
  stage.chain = plan(one_chain(forest), true);
  const bool small_list = model.strategy == Strategy::kAuto && !stage.evenly_spaced &&
                          model.tree_nodes <= kSmallListedTree;
  if (model.sorted_budget == 0 || small_list || forest.roots.size() > 1 || forest.size() == 1) {
    stage.tree = plan(forest, false);
  }
  if (!stage.tree && model.sorted_budget < kUnlimited) {
    stage.hard.patience = kNodesPerStableNode * model.sorted_budget;
  }
}

void plan_trellis(const Model& model, Stage& stage) {
  if (model.strategy == Strategy::kSorted) return;
  std::vector<int> levels;
  double bits = 0;
  for (const Alphabet* alphabet : stage.alphabets) {
    levels.push_back(alphabet->size());
    bits += alphabet->bits;
  }
  stage.trellis = make_trellis_plan(levels, stage.parts, stage.entries);
  if (!stage.trellis) return;
  // With two points a unit, the trellis has less to share its loops between.
  const double work = stage.trellis->work * (stage.max_levels == 2 ? 2.5 : 1);
  const double search = stage.chain ? sorting_cost(stage) : INFINITY;
  // Soft output takes about a search for each bit, each with its own tuning and sorting.
  stage.soft = with_trellis(work, 3 * bits * search);
  if (model.strategy == Strategy::kAuto && !stage.tree) {
    stage.hard = with_trellis(work, stage.rows() <= kFewRows && stage.chain ? 0 : search);
  }
}

}  // namespace

Schedule::Schedule(const std::vector<Stage>& stages, bool soft, int64_t max_nodes)
    : soft_(soft), max_nodes_(max_nodes) {
  double most = 0;
  for (const Stage& stage : stages) {
    const Stage::Policy chosen = policy(stage);
    if (chosen.uses_trellis) most += stage.trellis->work + static_cast<double>(chosen.patience);
    if (chosen.patience > 0 && stage.chain) most += stage.first_plan()->first_nodes;
  }
  allows_trellis_ = most <= static_cast<double>(max_nodes);
  is_possible = !stages.empty();
  for (const Stage& stage : stages) {
    const Stage::Policy chosen = policy(stage);
    if (chosen.patience > 0 && stage.chain) {
      first_nodes += stage.first_plan()->first_nodes;
    } else if (chosen.uses_trellis) {
      first_nodes += static_cast<int64_t>(stage.trellis->work);
    } else {
      is_possible = false;
    }
  }
  is_possible = is_possible && first_nodes <= max_nodes;
  if (!is_possible) first_nodes = 0;
}

Stage::Policy Schedule::policy(const Stage& stage) const {
  const Stage::Policy chosen = soft_ ? stage.soft : stage.hard;
  return chosen.uses_trellis && !allows_trellis_ ? Stage::Policy() : chosen;
}

std::vector<Stage> plan_stages(const Model& model) {
  std::vector<Stage> stages = split_groups(model);
  share_out_rows(model, stages);
  for (Stage& stage : stages) {
    plan_searches(model, stage);
    if (stage.first_plan() != nullptr) plan_scales(model, stage);
    plan_trellis(model, stage);
    if (!stage.chain && !stage.trellis) return {};
  }
  return stages;
}

}  // namespace stbcfsd
