#include "ordering/heuristic/greedy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

// Costs are short integers, of which the least is found several at a time.
using Cost = int16_t;
constexpr int kCostScale = 7;
static_assert(kCostScale * kMaxVariables <= INT16_MAX, "boundary plus height is below K");

int first_least(const std::vector<Cost>& costs, int start) {
  Cost least = INT16_MAX;
  for (size_t i = start; i < costs.size(); ++i) least = std::min(least, costs[i]);
  return static_cast<int>(std::find(costs.begin() + start, costs.end(), least) - costs.begin());
}

}  // namespace

Elimination greedy_elimination(const Graph& graph, double height_weight, SearchRandom& random,
                               Meter& meter) {
  const int size = size_of(graph);
  const int words = words_for(size);
  const auto height_cost = static_cast<int>(std::lround(kCostScale * height_weight));
  Elimination order = members_of(VariableSet::full(size));
  random.shuffle(order);
  // For each variable left: itself, and the boundary that its subtree would have.
  std::vector<uint64_t> filled(static_cast<size_t>(size) * words);
  std::vector<int> degrees = degrees_of(graph);
  std::vector<int> heights(size);
  std::vector<int> places(size);  // in `order`
  std::vector<Cost> costs(size);  // by place
  for (int place = 0; place < size; ++place) {
    const int variable = order[place];
    std::copy_n(graph[variable].data(), words, &filled[variable * words]);
    filled[variable * words + variable / 64] |= uint64_t{1} << (variable % 64);
    places[variable] = place;
    costs[place] = static_cast<Cost>(kCostScale * degrees[variable]);
  }
  VariableSet left = VariableSet::full(size);
  std::vector<int> used;  // the words in which a boundary has members
  for (int step = 0; step < size; ++step) {
    const int place = first_least(costs, step);
    const int chosen = std::exchange(order[place], order[step]);
    places[order[step]] = place;
    costs[place] = costs[step];
    order[step] = chosen;
    if (degrees[chosen] == size - step - 1) {
      // The rest will be one chain, in which those above tall subtrees should come last.
      sort_by(std::span(order).subspan(step), [&](int variable) { return heights[variable]; });
      break;
    }
    left.remove(chosen);
    uint64_t* boundary = &filled[chosen * words];
    used.clear();
    for (int word = 0; word < words; ++word) {
      boundary[word] &= left.data()[word];
      if (boundary[word] != 0) used.push_back(word);
    }
    for (const int other : SetBits(boundary, words)) {
      uint64_t* row = &filled[other * words];
      int degree = degrees[other] - 1;
      for (const int word : used) {
        const uint64_t fresh = boundary[word] & ~row[word];
        if (fresh == 0) continue;
        row[word] |= fresh;
        degree += std::popcount(fresh);
      }
      degrees[other] = degree;
      heights[other] = std::max(heights[other], heights[chosen] + 1);
      costs[places[other]] = static_cast<Cost>(kCostScale * degree + height_cost * heights[other]);
    }
    meter.spend(60 + 6 * words + (size - step) / 3 + degrees[chosen] * (12 + 2 * std::ssize(used)));
  }
  return order;
}

}  // namespace stbcfsd
