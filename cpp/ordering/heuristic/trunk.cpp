#include "ordering/heuristic/trunk.hpp"

#include <algorithm>
#include <numeric>

#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

constexpr int kLeastTrunkSize = 4;
constexpr double kWidestTwig = 32;

int count_entries(const Graph& graph) {
  const std::vector<int> degrees = degrees_of(graph);
  return std::accumulate(degrees.begin(), degrees.end(), 0);
}

}  // namespace

Trunk::Trunk(const Graph& whole, const Forest& tree, int max_boundary, Meter& meter) {
  const int size = size_of(whole);
  Elimination order = post_order(tree.parent);
  std::vector<int> heights(size);
  for (const int variable : order) {
    const int parent = tree.parent[variable];
    if (parent >= 0) heights[parent] = std::max(heights[parent], heights[variable] + 1);
  }
  sort_by(order, [&](int variable) { return heights[variable]; });

  Graph filled = whole;
  VariableSet kept = VariableSet::full(size);
  VariableSet above_kept(size);
  const int most_twigs = size - std::max(kLeastTrunkSize, size / 4);
  for (const int variable : order) {
    if (std::ssize(twigs_) >= most_twigs || heights[variable] > max_boundary) break;
    const VariableSet& boundary = filled[variable];
    if (above_kept.has(variable) || boundary.count() > max_boundary) {
      if (tree.parent[variable] >= 0) above_kept.add(tree.parent[variable]);
      continue;
    }
    twigs_.push_back(variable);
    kept.remove(variable);
    for (const int other : boundary) {
      filled[other] |= boundary;
      filled[other].remove(other);
      filled[other].remove(variable);
      meter.spend(10 + kept.words());
    }
  }
  graph_ = induced(filled, kept);
  variables_ = members_of(kept);
  for (const int variable : order) {
    if (!kept.has(variable)) continue;
    elimination_.push_back(
        static_cast<int>(std::ranges::lower_bound(variables_, variable) - variables_.begin()));
  }
  meter.spend(1000 + size * (250 + 12 * kept.words()));
}

Elimination Trunk::with_twigs(const Elimination& elimination) const {
  Elimination whole = twigs_;
  for (const int variable : elimination) whole.push_back(variables_[variable]);
  return whole;
}

int draw_twig_boundary(const Graph& graph, SearchRandom& random) {
  const double mean_degree = static_cast<double>(count_entries(graph)) / size_of(graph);
  const double draw = random.uniform();
  return 2 + static_cast<int>(std::min(mean_degree, kWidestTwig) * draw * draw);
}

NeighbourLists::NeighbourLists(const Graph& graph, Memory& memory, Meter& meter)
    : entries_(memory), starts_{0} {
  entries_.reserve(count_entries(graph));
  for (const VariableSet& row : graph) {
    for (const int other : row) entries_.push_back(static_cast<uint16_t>(other));
    meter.spend(30 + 6 * row.words() + 3 * (std::ssize(entries_) - starts_.back()));
    starts_.push_back(static_cast<int>(entries_.size()));
  }
}

}  // namespace stbcfsd
