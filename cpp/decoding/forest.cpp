#include "decoding/forest.hpp"

#include <algorithm>

#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

// `parent` must be in post-order.
UnitForest from_parents(const std::vector<int>& unit, const std::vector<int>& parent) {
  const size_t size = unit.size();
  UnitForest forest{unit, parent, std::vector<int>(size), std::vector<int>(size, 1), {}, {}};
  forest.children.resize(size);
  const auto height = [&](int p) { return forest.height[p]; };
  for (int p = 0; p < forest.size(); ++p) {
    std::vector<int>& children = forest.children[p];
    forest.first[p] = children.empty() ? p : forest.first[children.front()];
    sort_by(children, height);
    if (!children.empty()) forest.height[p] = 1 + forest.height[children.back()];
    (parent[p] < 0 ? forest.roots : forest.children[parent[p]]).push_back(p);
  }
  sort_by(forest.roots, height);
  return forest;
}

}  // namespace

UnitForest eliminate(const Pattern& pattern, const std::vector<int>& ordering) {
  const int size = pattern.size();
  // Each unit adopts the trees, built so far, that hold a unit coupled to it.
  std::vector<int> parent(size, -1), root(size), span(size, 1);
  for (int p = 0; p < size; ++p) {
    root[p] = p;
    for (int q = 0; q < p; ++q) {
      if (parent[root[q]] < 0 && pattern.coupled(ordering[p], ordering[q])) {
        parent[root[q]] = p;
        span[p] += span[root[q]];
      }
    }
    for (int q = 0; q < p; ++q) {
      if (parent[root[q]] == p) root[q] = p;
    }
  }
  // From the top, each subtree takes the last free positions of its parent's range.
  std::vector<int> position(size), free_end(size), unit(size), new_parent(size);
  int roots_end = size;
  for (int p = size - 1; p >= 0; --p) {
    int& end = parent[p] < 0 ? roots_end : free_end[parent[p]];
    position[p] = free_end[p] = end - 1;
    end -= span[p];
    unit[position[p]] = ordering[p];
    new_parent[position[p]] = parent[p] < 0 ? -1 : position[parent[p]];
  }
  return from_parents(unit, new_parent);
}

UnitForest chains(const UnitForest& forest) {
  std::vector<int> parent(forest.size());
  for (int p = 0; p < forest.size(); ++p) parent[p] = forest.parent[p] < 0 ? -1 : p + 1;
  return from_parents(forest.unit, parent);
}

UnitForest slice(const UnitForest& forest, int first, int size) {
  std::vector<int> parent(size);
  for (int p = 0; p < size; ++p) parent[p] = std::max(forest.parent[first + p] - first, -1);
  return from_parents({forest.unit.begin() + first, forest.unit.begin() + first + size}, parent);
}

UnitForest one_chain(const UnitForest& forest) {
  std::vector<int> parent(forest.size(), -1);
  for (int p = 0; p + 1 < forest.size(); ++p) parent[p] = p + 1;
  return from_parents(forest.unit, parent);
}

}  // namespace stbcfsd
