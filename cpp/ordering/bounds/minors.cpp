#include "ordering/bounds/minors.hpp"

#include <algorithm>
#include <bit>

#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

// Counting common neighbours is worth this many words for each merge, and no more.
constexpr int kComparedWords = 512;

// The neighbour whose merging loses the fewest couplings, or else has the fewest.
int partner_of(const Graph& graph, const std::vector<int>& degrees, int variable) {
  const VariableSet& row = graph[variable];
  const bool compare = degrees[variable] * row.words() <= kComparedWords;
  int partner = -1;
  int least = 0;
  for (const int other : row) {
    const int cost =
        (compare ? row.count_common(graph[other]) * kMaxVariables : 0) + degrees[other];
    if (partner < 0 || cost < least) {
      partner = other;
      least = cost;
    }
  }
  return partner;
}

}  // namespace

Contraction::Contraction(const Graph& graph, Meter& meter) {
  // Rows are cleaned only when read in full: `degrees` counts live neighbours alone.
  Graph minor = graph;
  VariableSet live = VariableSet::full(size_of(graph));
  std::vector<int> degrees = degrees_of(graph);
  merges_.reserve(graph.size());
  for (int left = size_of(graph); left > 1; --left) {
    int removed = live.first();
    for (const int variable : live)
      removed = degrees[variable] < degrees[removed] ? variable : removed;
    degree_bound_ = std::max(degree_bound_, degrees[removed] + 1);
    minor[removed] &= live;
    const int kept = partner_of(minor, degrees, removed);
    merges_.push_back({removed, kept});
    live.remove(removed);
    --degrees[kept];
    for (const int other : minor[removed]) {
      if (other == kept) continue;
      if (minor[kept].has(other)) {
        --degrees[other];
      } else {
        minor[kept].add(other);
        minor[other].add(kept);
        ++degrees[kept];
      }
    }
    meter.spend(2 * left + 12 * degrees[removed]);
  }
}

Graph Contraction::minor(const Graph& graph, int size, Meter& meter) const {
  std::vector<int> number(graph.size());
  int next = 0;
  for (int step = static_cast<int>(merges_.size()) - 1; step >= 0; --step) {
    const auto [removed, kept] = merges_[step];
    number[removed] = next + 1 < size ? ++next : number[kept];
  }
  Graph result(size, VariableSet(size));
  for (int variable = 0; variable < size_of(graph); ++variable) {
    VariableSet& row = result[number[variable]];
    for (const int other : graph[variable]) row.add(number[other]);
    row.remove(number[variable]);
    meter.spend(20 + 3 * graph[variable].count());
  }
  return result;
}

// Gives each variable a height, such that the path between two of one height passes a greater one;
// the least possible greatest height is the treedepth. Of a subtree, only the heights that no
// greater one hides from its root constrain the rest. Read as a binary number, that set is better
// the smaller it is, and the least height that a root may take makes it smallest.
TreeBound spanning_tree_bound(const Graph& graph, Meter& meter) {
  const int size = size_of(graph);
  std::vector<unsigned> visible(size);   // from the children so far, one bit a height
  std::vector<unsigned> repeated(size);  // visible from two of them, and so to be hidden
  std::vector<int> heights(size);
  VariableSet unseen = VariableSet::full(size);
  VariableSet choices;
  // Depth first, since long paths make a tree deep.
  for (std::vector<int> path{0}; !path.empty();) {
    meter.spend(10 + 2 * unseen.words());
    const int variable = path.back();
    unseen.remove(variable);
    choices = graph[variable];
    choices &= unseen;
    if (!choices.empty()) {
      path.push_back(choices.first());
      continue;
    }
    const unsigned barred = visible[variable] | ((1U << std::bit_width(repeated[variable])) - 1);
    heights[variable] = std::countr_one(barred) + 1;
    path.pop_back();
    if (path.empty()) break;
    const unsigned shown = barred + 1;  // its own height, and the greater ones
    repeated[path.back()] |= visible[path.back()] & shown;
    visible[path.back()] |= shown;
  }
  TreeBound bound{std::ranges::max(heights), members_of(VariableSet::full(size))};
  sort_by(bound.elimination, [&](int variable) { return heights[variable]; });
  return bound;
}

}  // namespace stbcfsd
