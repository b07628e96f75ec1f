#pragma once

// The rules of the block search. Include it after runtime/isa_begin.hpp.
//
// Rank the variables by degree, and then by number. Of all elimination trees, take one that is
// least by these measures in turn:
//   1. how many variables have each height, the greatest height first (so it is a shallowest tree);
//   2. the sum of the ranks of the leaves;
//   3. the sum of the depths;
//   4. the sum of rank times depth.
// Cut it into chains, which are longest runs of single children. A *block* is the subtree of the
// top of a chain. Its boundary consists of ancestors, so height + |boundary| <= the tree's depth.
// Each rule below holds in that tree, since a breach would allow a move that lowers a measure and
// raises no earlier one. The search builds only blocks that keep the rules, so it builds that tree.
//
// Full. Each variable of a chain is coupled to each block that hangs from the chain, and a chain
// with no blocks is a clique. Else put that variable last in its chain, and lift the block, or the
// uncoupled variable, past it (3, or 1). Hence every boundary variable of a block is coupled to
// something that is neither in the block nor on its boundary: to another block of its own chain.
//
// Dominance. v dominates w if it has the higher rank, and every neighbour of w but v. Then w is no
// ancestor of v. Else swap the two (2 or 4).
//
// Absorbing. Let the blocks of a chain have greatest height h, and let D be a block of height <= h,
// disjoint from their boundaries, with its own boundary within theirs, and coupled to the chain.
// Then D is one of them. Else D holds an ancestor, and hanging D from the chain lowers that (1).
//
// Sinking. Let u be on a block's boundary, coupled inside it only to its chain, which is not a
// leaf's, and coupled to just one w beyond the boundary. Then u outranks w. Else give w the higher
// of their two places, and hang u from the chain as a leaf (1, or 2 if w was a leaf).

#include "ordering/exact/block_index.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Unwinds a task that has taken more than its work_limit.
struct Overrun : std::exception {};

template <class Set>
struct RankedGraph {
  RankedGraph(const Graph& graph, Memory& memory, Meter& meter)
      : neighbours(memory), outranking(graph.size(), Set(), memory), dominating(memory) {
    neighbours.reserve(graph.size());
    for (const VariableSet& row : graph) neighbours.emplace_back(row);
    const std::vector<int> degrees = degrees_of(graph);
    std::vector<int> ranked = members_of(VariableSet::full(size_of(graph)));
    sort_by(ranked, [&](int v) { return -(degrees[v] * kMaxVariables + v); });
    for (size_t i = 1; i < ranked.size(); ++i) {
      outranking[ranked[i]] = outranking[ranked[i - 1]];
      outranking[ranked[i]].add(ranked[i - 1]);
    }
    dominating = outranking;
    for (int w = 0; w < size_of(graph); ++w) {
      Set& candidates = dominating[w];
      for (const int neighbour : neighbours[w]) {
        const bool itself = candidates.has(neighbour);
        candidates &= neighbours[neighbour];
        if (itself) candidates.add(neighbour);
      }
      meter.spend(20 + degrees[w] * (2 + candidates.words()));
    }
  }

  Table<Set> neighbours;
  Table<Set> outranking;
  Table<Set> dominating;
};

// Builds the blocks whose own blocks have greatest height `level`, for a tree of `depth` levels.
template <class Set>
class BlockBuilder {
 public:
  BlockBuilder(const RankedGraph<Set>& graph, const BlockIndex<Set>& index, int depth, int level,
               Table<Block<Set>>& built, Work work_limit, Meter& meter)
      : graph_(graph),
        index_(index),
        level_(level),
        room_(depth - level),
        built_(built),
        partners_(built.get_allocator()),
        meter_(meter),
        deadline_(meter.spent() + work_limit) {}

  // At level 0: the cliques whose first variable is this.
  void build_cliques(int variable) {
    child_ = Block<Set>::kNoChild;
    below_ = {};
    below_size_ = 0;
    lengthen({}, {}, graph_.neighbours[variable] - Set::full(variable), variable, 1);
  }

  // At later levels: the blocks in which the one at `position` is the last child in the index.
  void build_above(int position) {
    const auto& entry = index_[position];
    // The next block would have to be absorbed, and so this one cannot be last.
    if (position + 1 < index_.size() && index_[position + 1].boundary == entry.boundary) return;
    child_ = entry.number;
    const Siblings<Set> alone{entry.members, entry.boundary, entry.boundary};
    partners_.clear();
    index_.find(alone, room_, position, partners_, meter_);
    if (!partners_.empty()) combine(alone, 0, 1, entry.tallest);
  }

 private:
  static constexpr size_t kFrameBytes = 160 + 10 * sizeof(Set);
  static constexpr int kScanLength = 400;  // more partners than this are sought in the index

  void spend(Work work) {
    meter_.spend(work);
    if (meter_.spent() > deadline_) throw Overrun{};
  }

  // Tries `siblings` with each choice of the partners from `first` on, all of which it admits.
  // `count` of them were chosen. Siblings of which none is `tallest` were tried at an earlier
  // level.
  void combine(Siblings<Set> siblings, size_t first, int count, bool tallest) {
    check_nesting(count, 2 * kFrameBytes);
    spend(20 + static_cast<Work>(partners_.size() - first) * (6 + 2 * siblings.members.words()));
    // Absorbing: a partner that adds no boundary, and is coupled to any chain, is not a choice.
    Set reachable = siblings.members;
    bool absorbed = false;
    for (size_t i = first; i < partners_.size(); ++i) {
      const auto& partner = index_[partners_[i]];
      reachable |= partner.members;
      if (partner.boundary.within(siblings.boundary) && siblings.shared.within(partner.boundary)) {
        siblings.members |= partner.members;
        tallest = tallest || partner.tallest;
        absorbed = true;
      }
    }
    // Neighbours of the chain that no partner holds join the boundary.
    for (const int variable : Set(siblings.shared)) {
      if (((graph_.neighbours[variable] - reachable) | siblings.boundary).count() > room_) {
        siblings.shared.remove(variable);
      }
      meter_.spend(2 * reachable.words());
    }
    if (absorbed) {
      const auto stale = [&](int position) {
        return index_[position].members.meets(siblings.members);
      };
      partners_.erase(std::remove_if(partners_.begin() + first, partners_.end(), stale),
                      partners_.end());
    }

    const size_t end = partners_.size();
    for (size_t i = end; i-- > first && !siblings.shared.empty();) {
      const auto& partner = index_[partners_[i]];
      const Siblings<Set> more{siblings.members | partner.members,
                               siblings.boundary | partner.boundary,
                               siblings.shared & partner.boundary};
      if (more.shared.empty()) continue;
      list_partners(more, first, i);
      combine(more, end, count + 1, tallest || partner.tallest);
      partners_.resize(end);
      // Absorbing: without this partner, the chain must keep clear of it.
      if (more.boundary == siblings.boundary) siblings.shared -= partner.boundary;
    }
    if ((count > 1 || absorbed) && tallest) build_chains(siblings);
  }

  // Appends those of partners_[first .. last) that `siblings` admits.
  void list_partners(Siblings<Set> siblings, size_t first, size_t last) {
    if (first == last) return;
    const Set closed = siblings.members | siblings.boundary;
    for (const int variable : Set(siblings.shared)) {
      if (graph_.neighbours[variable].within(closed)) siblings.shared.remove(variable);
    }
    if (siblings.shared.empty()) return;
    if (last - first > kScanLength) {
      index_.find(siblings, room_, partners_[last], partners_, meter_);
      return;
    }
    for (size_t i = first; i < last; ++i) {
      const int position = partners_[i];
      if (siblings.admits(index_[position].members, index_[position].boundary, room_)) {
        partners_.push_back(position);
      }
    }
    spend(static_cast<Work>(last - first) * (3 + closed.words()));
  }

  void build_chains(const Siblings<Set>& siblings) {
    below_ = siblings.members;
    below_size_ = below_.count();
    below_boundary_ = siblings.boundary;
    const Set closed = below_ | siblings.boundary;
    Set open = siblings.shared;
    for (const int variable : siblings.shared) {
      open.remove(variable);
      lengthen(below_, closed, open, variable, level_ + 1);
      if (graph_.neighbours[variable].within(closed)) return;  // Full: no chain can leave it out
    }
  }

  // Adds `variable` to the chain of `members`, whose neighbours complete `closed`. Builds that
  // block, and those with more of `open` in the chain.
  void lengthen(Set members, Set closed, Set open, int variable, int height) {
    const bool clique = level_ == 0;
    check_nesting(height - level_, 2 * kFrameBytes);
    spend(10 + 2 * members.words());
    members.add(variable);
    closed.add(variable);
    closed |= graph_.neighbours[variable];
    if (closed.count() - below_size_ > room_) return;
    if (clique) open &= graph_.neighbours[variable];

    const Set boundary = closed - members;
    Set missing;  // what may not stay on the boundary, by the rules Full and Dominance
    bool hopeless = false;
    bool sinks = false;
    int boundary_size = 0;
    for (const int other : boundary) {
      ++boundary_size;
      const Set beyond = graph_.neighbours[other] - closed;
      if (beyond.empty() || graph_.dominating[other].meets(members)) {
        hopeless = !open.has(other);
        if (hopeless) break;
        missing.add(other);
      } else if (!clique && !below_boundary_.has(other) && beyond.count() == 1) {
        sinks = sinks || beyond.meets(graph_.outranking[other]);
      }
    }
    spend(boundary_size * (2 + 2 * members.words()));
    if (hopeless) return;
    if (!missing.empty()) {
      const int next = missing.first();
      open.remove(next);
      lengthen(members, closed, open, next, height + 1);
      return;
    }
    if (!sinks) {
      built_.push_back({members, boundary, child_, static_cast<int16_t>(height),
                        static_cast<int16_t>(boundary_size)});
    }
    for (const int next : Set(open)) {
      open.remove(next);
      lengthen(members, closed, open, next, height + 1);
    }
  }

  const RankedGraph<Set>& graph_;
  const BlockIndex<Set>& index_;
  int level_;
  int room_;  // for a chain and its block's boundary
  Table<Block<Set>>& built_;
  Table<int> partners_;  // a stack of lists of positions, each in rising order
  Meter& meter_;
  Work deadline_;
  int child_ = 0;
  Set below_;  // the blocks under the chain being built
  Set below_boundary_;
  int below_size_ = 0;
};

}  // namespace stbcfsd::STBCFSD_ISA
