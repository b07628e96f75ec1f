#pragma once

#include <memory>
#include <vector>

#include "decoding/forest.hpp"

namespace stbcfsd {

// The most rows of a Gram matrix that the vector route searches. The allowance for single
// precision grows as the square of the rows, and here reaches 3% of the diagonal.
inline constexpr int kMaxSearchRows = 512;
// A path packs the number of a point, of up to 16 bits, for each unit.
inline constexpr int kMaxPointBits = 16;
inline constexpr int kMaxPathWords = kMaxSearchRows / (32 / kMaxPointBits);
// With more levels, pruning beats trying each one, so a tree of depth 2 branches.
inline constexpr int kMaxSettledLevels = 4;

// Where row `row` of a packed lower triangle starts.
constexpr int packed(int row) { return row * (row + 1) / 2; }

// The order in which the vectorised search decides the positions of a forest.
//
// It branches along one spine of the forest. A group that hangs off the spine is independent of all
// that follows, so it is *settled*: its best levels are found on the spot, and it has one child
// node. That keeps the cost a sum over the groups, as in the paper, and not a product.
struct SearchPlan {
  struct Field {
    int position;
    int row;          // where the position's first row starts in a packed triangle
    int word, shift;  // where a path holds its point
  };
  struct Step {
    Field field;
    std::vector<Field> ancestors;
    bool settled;
    std::vector<int> leaves;  // of a settled step: its children, which it looks ahead to
    int nodes;                // that one expansion counts for
  };

  int size() const { return static_cast<int>(steps.size()); }

  UnitForest forest;
  bool sorted = false;    // the forest is one chain, ordered anew for each codeword
  bool branches = false;  // some step is not settled
  int max_levels = 0;     // the most points of a unit
  int point_mask = 0;
  int longest_group = 0;  // in rows
  int first_nodes = 0;    // that the first point of a codeword counts for
  std::vector<Step> steps;
  // By row: the first row of its subtree, and the rows of its ancestors in rising order.
  std::vector<int> first_row;
  std::vector<std::vector<int>> rows_above;
};

// Each position has `parts` rows, and the number of its point has `point_bits` bits. Null if the
// search would be too large, or a side group too deep to settle.
std::unique_ptr<SearchPlan> make_search_plan(const UnitForest& forest, bool sorted, int parts,
                                             int max_levels, int point_bits);

// Whether a tree of this height is settled as a whole, with no search.
bool is_settled(int height, int max_levels);

}  // namespace stbcfsd
