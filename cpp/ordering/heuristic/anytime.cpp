#include "ordering/heuristic/anytime.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "ordering/heuristic/annealer.hpp"
#include "ordering/heuristic/bag_annealer.hpp"
#include "ordering/heuristic/dissection.hpp"
#include "ordering/heuristic/greedy.hpp"
#include "ordering/heuristic/trunk.hpp"
#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

constexpr int kMaxTrials = 32;   // in a round
constexpr int kStages = 16;      // of cooling
constexpr int kMinPartSize = 8;  // smaller subtrees get no trial of their own
constexpr int kGraphCopies = 8;  // that a trial holds at a time

// Work for each pair of variables: past the first, more trials beat longer ones.
constexpr Work kAmpleWork = 2000;
constexpr double kFullHeatWork = 1000;

// No one setting suits every graph, so each trial draws its own.
constexpr double kSubtreeChance = 0.4;
constexpr double kFreshChance = 0.6;
constexpr double kDissectionChance = 0.8;  // for a fresh tree, which is otherwise greedy
constexpr double kHottest = 1.5;
constexpr double kColdest = 0.12;
constexpr double kLeastBase = 3;
constexpr double kGreatestBase = 7.5;
constexpr double kLeastBagDepth = 20;  // the range of the depth from which bags are used
constexpr double kGreatestBagDepth = 50;
constexpr double kTwigHeightWeight = 0.15;  // for the greedy tree whose twigs a fresh tree keeps
constexpr double kLeastBagHeat = 0.45;
constexpr double kGreatestBagHeat = 1.6;

// How a trial spends its work.
constexpr double kFreshShare = 0.25;
constexpr double kBagShare = 0.5;
constexpr Work kTryWork = 32'000;  // for each variable, which pays for one more try at a separator
constexpr Work kRotationWork =
    1500;  // for each variable and level, below which rotations are too slow

// Trials for subtrees.
constexpr double kScales = 20;      // the ratio of the largest size that is tried to the least
constexpr Work kSubtreeWork = 300;  // for each pair of variables, at most
constexpr int kLeastRounds = 4;
constexpr int kPolishedSize = 400;  // the largest that a trial for a whole tree goes back to

// An attempt to improve one subtree.
struct Trial {
  VariableSet variables;
  Forest tree;  // in the subtree's own numbering
  Work work;
  uint64_t seed;
};

void keep_better(Forest& tree, const Forest& other) {
  if (!is_lighter(tree, other)) tree = other;
}

Work share_of(Work work, double share) {
  return static_cast<Work>(share * static_cast<double>(work));
}

// The largest subtrees that have at most `max_size` variables, and that reach to within `slack` of
// the last level. The deepest come first.
std::vector<VariableSet> deep_subtrees(const Forest& tree, int max_size, int slack) {
  const int size = static_cast<int>(tree.parent.size());
  const std::vector<int> order = post_order(tree.parent);
  std::vector<int> sizes(size, 1);
  std::vector<int> reach = depths_of(tree);  // of the deepest variable in each subtree
  std::vector<int> tops;                     // as positions in `order`
  for (const int variable : order) {
    if (const int parent = tree.parent[variable]; parent >= 0) {
      sizes[parent] += sizes[variable];
      reach[parent] = std::max(reach[parent], reach[variable]);
    }
  }
  for (int position = size - 1; position >= 0; --position) {
    const int variable = order[position];
    if (sizes[variable] > max_size) continue;
    if (sizes[variable] >= kMinPartSize && reach[variable] >= tree.depth - slack)
      tops.push_back(position);
    position -= sizes[variable] - 1;
  }
  sort_by(tops, [&](int position) { return -reach[order[position]]; });
  tops.resize(std::min<size_t>(tops.size(), kMaxTrials));
  std::vector<VariableSet> subtrees;
  for (const int top : tops) {
    VariableSet& subtree = subtrees.emplace_back(size);
    for (int i = 0; i < sizes[order[top]]; ++i) subtree.add(order[top - i]);
  }
  return subtrees;
}

Forest subtree_of(const Forest& tree, const VariableSet& variables) {
  const std::vector<int> members = members_of(variables);
  Forest subtree;
  for (const int variable : members) {
    const int parent = tree.parent[variable];
    const bool inside = parent >= 0 && variables.has(parent);
    subtree.parent.push_back(
        inside ? static_cast<int>(std::ranges::lower_bound(members, parent) - members.begin())
               : -1);
  }
  subtree.depth = std::ranges::max(depths_of(subtree));
  return subtree;
}

void graft(Forest& tree, const Trial& trial) {
  if (is_lighter(subtree_of(tree, trial.variables), trial.tree)) return;
  const std::vector<int> members = members_of(trial.variables);
  int above = members[0];
  while (above >= 0 && trial.variables.has(above)) above = tree.parent[above];
  for (size_t i = 0; i < members.size(); ++i) {
    const int parent = trial.tree.parent[i];
    tree.parent[members[i]] = parent < 0 ? above : members[parent];
  }
  tree.depth = std::ranges::max(depths_of(tree));
}

// The best of as many new trees as `work` allows.
Forest fresh_tree(const Graph& graph, Work work, SearchRandom& random, Memory& memory,
                  Meter& meter) {
  const Work until = meter.spent() + work;
  const bool dissect = random.uniform() < kDissectionChance;
  const auto tries = static_cast<int>(std::clamp<Work>(work / kTryWork / size_of(graph), 1, 32));
  Forest best;
  while (best.parent.empty() || meter.spent() < until) {
    const Work before = meter.spent();
    const Forest tree =
        dissect ? nested_dissection(graph, tries, random, memory, meter)
                : forest_of(graph, greedy_elimination(graph, random.uniform(), random, meter));
    meter.spend(100 * size_of(graph));
    if (best.parent.empty() || is_lighter(tree, best)) best = tree;
    if (2 * meter.spent() - before > until) break;  // no room for another
  }
  return best;
}

void anneal_by_rotations(const Graph& graph, Forest& tree, Work work, SearchRandom& random,
                         Meter& meter) {
  // A short run cannot rebuild what heat destroys, so it starts cooler.
  const double work_per_pair = static_cast<double>(work) / size_of(graph) / size_of(graph);
  const double heat = kHottest * std::clamp(std::sqrt(work_per_pair / kFullHeatWork), 0.1, 1.0);
  const double hot = random.log_uniform(heat / 4, heat);
  const double cold = std::min(kColdest, hot / 4);
  Annealer annealer(graph, tree, random.log_uniform(kLeastBase, kGreatestBase));
  for (int stage = 0; stage <= kStages; ++stage) {
    const double temperature =
        stage == kStages ? 0 : hot * std::pow(cold / hot, (stage + 0.5) / kStages);
    annealer.run(temperature, work / kStages + 1, random, meter);
    keep_better(tree, annealer.best());
  }
}

// A new tree for the trunk, from `tree` or afresh, with the twigs put back. A fresh starting point
// replaces `tree` if it is better, since annealing may spoil it.
Forest annealed_trunk(const Graph& graph, Forest& tree, bool afresh, Work work,
                      SearchRandom& random, Memory& memory, Meter& meter) {
  const Trunk trunk(
      graph,
      afresh ? forest_of(graph, greedy_elimination(graph, kTwigHeightWeight, random, meter)) : tree,
      draw_twig_boundary(graph, random), meter);
  const Forest start =
      afresh ? fresh_tree(trunk.graph(), share_of(work, kFreshShare), random, memory, meter)
             : forest_of(trunk.graph(), trunk.elimination());
  if (afresh) keep_better(tree, forest_of(graph, trunk.with_twigs(post_order(start.parent))));
  meter.spend(size_of(graph) * (200 + 8 * words_for(size_of(graph))));
  const double heat = random.log_uniform(kLeastBagHeat, kGreatestBagHeat);
  const Work bag_work = share_of(work, afresh ? kBagShare : kBagShare + kFreshShare);
  return forest_of(graph, trunk.with_twigs(anneal_bags(trunk.graph(), start, heat, bag_work, random,
                                                       memory, meter)));
}

void run_round(const Graph& graph, Forest& tree, const std::vector<VariableSet>& parts, Work work,
               SearchRandom& random, const Resources& resources, Meter& meter);

// Rounds of trials for the deepest subtrees of up to `largest` variables, on a new scale each
// round. Returns false if it stopped early, on a scale that has no such subtree.
bool improve_subtrees(const Graph& graph, Forest& tree, int largest, Work work,
                      SearchRandom& random, const Resources& resources, Meter& meter) {
  for (const Work until = meter.spent() + work; meter.spent() < until;) {
    const double least = std::max(2.0 * kMinPartSize, largest / kScales);
    const std::vector<VariableSet> parts =
        deep_subtrees(tree, std::min(largest, static_cast<int>(random.log_uniform(least, largest))),
                      random.below(2));
    if (parts.empty()) return false;
    Work ample = 0;
    for (const VariableSet& part : parts) ample += kSubtreeWork * part.count() * part.count();
    run_round(graph, tree, parts, std::min(ample, work / kLeastRounds), random, resources, meter);
  }
  return true;
}

void run_trial(const Graph& whole, Trial& trial, const Resources& resources, Meter& meter) {
  const int size = static_cast<int>(trial.tree.parent.size());
  Reservation reservation(resources.memory);
  reservation.add(kGraphCopies * sizeof(uint64_t) * size * words_for(size));
  const Graph graph = induced(whole, trial.variables);
  SearchRandom random(trial.seed);
  const Work until = meter.spent() + trial.work;
  const bool afresh = random.uniform() < kFreshChance;
  const bool deep = trial.tree.depth > random.log_uniform(kLeastBagDepth, kGreatestBagDepth);
  Forest tree = trial.tree;
  if (deep) {
    tree = annealed_trunk(graph, trial.tree, afresh, trial.work, random, resources.memory, meter);
  } else if (afresh) {
    tree = fresh_tree(graph, share_of(trial.work, kFreshShare), random, resources.memory, meter);
  }
  const Work left = std::max(until - meter.spent(), trial.work / 8);
  try {
    // Where the whole tree is too much for the work that is left, its deepest subtrees come first.
    if (tree.depth > kGreatestBagDepth && left < kRotationWork * size * tree.depth) {
      improve_subtrees(graph, tree, std::min(kPolishedSize, size / 2), left, random, resources,
                       meter);
    } else if (size > 2 * kPolishedSize) {
      anneal_by_rotations(graph, tree, left / 2, random, meter);
      improve_subtrees(graph, tree, kPolishedSize, left / 2, random, resources, meter);
    } else {
      anneal_by_rotations(graph, tree, left, random, meter);
    }
  } catch (...) {
    keep_better(trial.tree, tree);
    throw;
  }
  keep_better(trial.tree, tree);
}

// One trial for each of `parts`, which are subtrees of `tree`, apart from each other or the same.
void run_round(const Graph& graph, Forest& tree, const std::vector<VariableSet>& parts, Work work,
               SearchRandom& random, const Resources& resources, Meter& meter) {
  const int count = static_cast<int>(parts.size());
  std::vector<Trial> trials;
  trials.reserve(count);
  Work total_size = 0;
  for (const VariableSet& part : parts) total_size += part.count();
  for (const VariableSet& part : parts) {
    trials.push_back(
        {part, subtree_of(tree, part), work * part.count() / total_size, random.next()});
  }
  meter.spend(2000 + 40 * size_of(graph) * (count + 2));
  const auto collect = [&] {
    for (const Trial& trial : trials) graft(tree, trial);
  };
  const Resources one_thread{resources.cancel, resources.memory, 1};
  try {
    run_tasks(count, work, resources, meter,
              [&](int number, Meter& own) { run_trial(graph, trials[number], one_thread, own); });
  } catch (...) {
    collect();
    throw;
  }
  collect();
}

}  // namespace

void improve_tree(const Graph& graph, Forest& tree, Work work, SearchRandom& random,
                  const Resources& resources, Meter& meter) {
  const int size = size_of(graph);
  const Work ample = kAmpleWork * size * size;  // for one trial
  if (work < ample && random.uniform() < kSubtreeChance &&
      improve_subtrees(graph, tree, size - 1, work, random, resources, meter)) {
    return;
  }
  const Work least = work >= 100 * size * size ? 2 : 1;
  const std::vector<VariableSet> parts(std::clamp<Work>(work / ample, least, kMaxTrials),
                                       VariableSet::full(size));
  run_round(graph, tree, parts, work, random, resources, meter);
}

}  // namespace stbcfsd
