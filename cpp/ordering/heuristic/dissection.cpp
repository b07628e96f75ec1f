#include "ordering/heuristic/dissection.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "ordering/heuristic/greedy.hpp"
#include "ordering/heuristic/separator.hpp"
#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

constexpr int kLeastSize = 16;          // of a group that is worth a separator
constexpr double kLargestShare = 0.85;  // that a group may keep, which bounds the recursion

struct CutGroup {
  std::vector<int> variables;
  Graph graph;
  Forest tree;
};

struct Cut {
  VariableSet separator;
  std::vector<CutGroup> groups;
  int depth = 0;  // with the groups' greedy trees
};

class Dissection {
 public:
  Dissection(SearchRandom& random, Memory& memory, Meter& meter)
      : random_(random),
        memory_(memory),
        meter_(meter),
        height_weight_(0.6 * random.uniform()),
        trusts_hubs_(random.below(2) == 0) {}

  Forest greedy_tree(const Graph& graph) {
    return forest_of(graph, greedy_elimination(graph, height_weight_, random_, meter_));
  }

  // A tree that starts with a separator, or `greedy` if there is none.
  Forest dissect(const Graph& graph, const Forest& greedy, int tries) {
    const int size = size_of(graph);
    if (size < kLeastSize) return greedy;
    // Where a few variables are coupled to most others, they belong at the top.
    const std::vector<int> degrees = degrees_of(graph);
    const auto degree = [&](int variable) { return degrees[variable]; };
    VariableSet hub(size);
    hub.add(static_cast<int>(std::ranges::max_element(degrees) - degrees.begin()));
    std::optional<Cut> best = cut_at(graph, hub);
    const bool settled = best && trusts_hubs_;
    for (int attempt = 0; attempt < tries && !settled; ++attempt) {
      std::optional<Cut> cut =
          cut_at(graph, annealed_separator(graph, greedy, random_, memory_, meter_));
      if (cut && (!best || cut->depth < best->depth)) best = std::move(cut);
    }
    if (!best) return greedy;
    std::vector<int> deepest_first(best->groups.size());
    std::iota(deepest_first.begin(), deepest_first.end(), 0);
    sort_by(deepest_first, [&](int n) { return -best->groups[n].tree.depth; });
    Elimination elimination;
    int deepest = 0;
    for (const int n : deepest_first) {
      CutGroup& group = best->groups[n];
      if (4 * group.tree.depth > 3 * deepest) {
        Forest tree =
            dissect(group.graph, group.tree, 1 + tries * size_of(group.graph) / (size + 1));
        if (tree.depth <= group.tree.depth) group.tree = std::move(tree);
      }
      deepest = std::max(deepest, group.tree.depth);
      for (const int i : post_order(group.tree.parent)) elimination.push_back(group.variables[i]);
    }
    std::vector<int> chain = members_of(best->separator);
    sort_by(chain, degree);
    elimination.insert(elimination.end(), chain.begin(), chain.end());
    meter_.spend(size * (100 + 3 * words_for(size)));
    return forest_of(graph, elimination);
  }

 private:
  std::optional<Cut> cut_at(const Graph& graph, VariableSet separator) {
    const int size = size_of(graph);
    Cut cut{std::move(separator), {}};
    for (const VariableSet& set :
         groups_of(graph, VariableSet::full(size) - cut.separator, meter_)) {
      if (set.count() > kLargestShare * size) return std::nullopt;
      CutGroup& group = cut.groups.emplace_back(CutGroup{members_of(set), induced(graph, set), {}});
      group.tree = greedy_tree(group.graph);
      cut.depth = std::max(cut.depth, group.tree.depth);
      meter_.spend(1000 + size_of(group.graph) * (100 + 8 * set.words()));
    }
    cut.depth += cut.separator.count();
    return cut;
  }

  SearchRandom& random_;
  Memory& memory_;
  Meter& meter_;
  double height_weight_;
  bool trusts_hubs_;  // whether it seeks no other separator where the most coupled variable is one
};

}  // namespace

Forest nested_dissection(const Graph& graph, int tries, SearchRandom& random, Memory& memory,
                         Meter& meter) {
  Dissection dissection(random, memory, meter);
  return dissection.dissect(graph, dissection.greedy_tree(graph), tries);
}

}  // namespace stbcfsd
