#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include "decoding/alphabet.hpp"
#include "decoding/search_plan.hpp"
#include "decoding/trellis_plan.hpp"

namespace stbcfsd {

struct Model;

inline constexpr int64_t kUnlimited = std::numeric_limits<int64_t>::max() / 2;

// What the vector route solves at one time: one group of a code, or a few tiny ones. No variable
// of a stage is coupled to any outside it.
//
// Its units are the positions first .. first + size() - 1 of the model's tree, numbered from zero.
// Each has `parts` rows of the Gram matrix. If any unit is complex, a real one has a second row
// that stands for no variable.
struct Stage {
  // After `patience` nodes of a codeword, the search gives way to the trellis or else to the stable
  // route. Zero means that there is no search.
  struct Policy {
    int64_t patience = kUnlimited;
    bool uses_trellis = false;
  };

  // What brings its metrics into the range of single precision: see Scaling.
  struct Scales {
    // An entry of the packed Gram matrix is a multiple of one of `forms`.
    struct Cell {
      int cell, form;
      float factor;
    };

    double metric = 0;
    std::vector<double> rows;
    std::vector<int> forms;  // those of the GramMap that the stage uses
    std::vector<Cell> cells;
  };

  int size() const { return static_cast<int>(alphabets.size()); }
  int rows() const { return parts * size(); }

  int first = 0;
  int parts = 1;
  int max_levels = 0;
  bool evenly_spaced = true;               // every unit has evenly spaced real levels
  std::vector<const Alphabet*> alphabets;  // by unit
  std::vector<const Alphabet*> distinct;   // each of those once
  std::vector<int> first_bit;              // by unit
  std::vector<int> variable;               // by row; -1 if there is none
  std::vector<GramMap::Entry> entries;     // by row, with row >= column
  Scales scales;

  // Any of these may be null. `tree` is there if the first search should follow the code's tree.
  std::unique_ptr<SearchPlan> tree, chain;
  std::unique_ptr<TrellisPlan> trellis;
  Policy hard, soft;  // for the decision alone, and for soft output

  const SearchPlan* first_plan() const { return tree ? tree.get() : chain.get(); }
};

// The methods of the stages in one call, where a small `max_nodes` may rule some out.
class Schedule {
 public:
  Schedule(const std::vector<Stage>& stages, bool soft, int64_t max_nodes);

  bool is_for(bool soft, int64_t max_nodes) const {
    return soft == soft_ && max_nodes == max_nodes_;
  }
  Stage::Policy policy(const Stage& stage) const;

  int64_t first_nodes = 0;   // that every codeword costs before any search
  bool is_possible = false;  // if not, every codeword takes the stable route

 private:
  bool soft_;
  int64_t max_nodes_;
  bool allows_trellis_ = true;
};

// Splits a model into stages, and chooses the methods of each. Empty if some group has none.
std::vector<Stage> plan_stages(const Model& model);

}  // namespace stbcfsd
