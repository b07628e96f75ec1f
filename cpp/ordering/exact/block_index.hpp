#pragma once

// The tables of the block search. Include it after runtime/isa_begin.hpp.

namespace stbcfsd::STBCFSD_ISA {

// A connected set with an elimination tree of `height` levels. The tree starts with a chain of
// single children, which is the part of the block on the boundary of `child`, or all of it.
template <class Set>
struct Block {
  static constexpr int kNoChild = -1;

  Set members;
  Set boundary;
  int child;
  int16_t height;
  int16_t boundary_size;
  static_assert(kMaxVariables <= INT16_MAX);
};

// Every block found, by number and by members. Blocks never move.
template <class Set>
class BlockStore {
 public:
  explicit BlockStore(Memory& memory) : memory_(memory), slots_(memory) {}

  int size() const { return size_; }
  const Block<Set>& operator[](int number) const {
    return pages_[number / kPageSize][number % kPageSize];
  }

  // Its number, or -1.
  int find(const Set& members) const { return slots_.number_at(slot_of(members)); }

  // Keeps the lower tree for each set of members.
  void add_all(const Table<Block<Set>>& blocks, Meter& meter) {
    slots_.make_room(size_ + blocks.size(), meter);
    constexpr size_t kBatch = 16;
    for (size_t first = 0; first < blocks.size(); first += kBatch) {
      const size_t last = std::min(first + kBatch, blocks.size());
      // Independent loads first, so that their cache misses overlap.
      int seen = 0;
      for (size_t i = first; i < last; ++i) {
        seen |= slots_.number_at(slots_.home(blocks[i].members.hash()));
      }
      touched_ = seen;
      for (size_t i = first; i < last; ++i) add(blocks[i]);
      meter.spend(50 * static_cast<Work>(last - first));
    }
  }

 private:
  static constexpr int kFirstPageSize = 256;  // and it grows from there
  static constexpr int kPageSize = static_cast<int>(std::bit_floor((8 << 20) / sizeof(Block<Set>)));

  size_t slot_of(const Set& members) const {
    return slots_.find(members.hash(),
                       [&](int number) { return (*this)[number].members == members; });
  }

  void add(const Block<Set>& block) {
    const size_t slot = slot_of(block.members);
    if (const int number = slots_.number_at(slot); number >= 0) {
      Block<Set>& known = pages_[number / kPageSize][number % kPageSize];
      if (block.height < known.height) known = block;
      return;
    }
    if (size_ == HashSlots::kMaxNumbers) throw std::bad_alloc();
    if (size_ % kPageSize == 0) {
      pages_.emplace_back(memory_).reserve(size_ == 0 ? kFirstPageSize : kPageSize);
    }
    pages_.back().push_back(block);
    slots_.fill(slot, block.members.hash(), size_++);
  }

  Memory& memory_;
  std::vector<Table<Block<Set>>> pages_;
  HashSlots slots_;
  int size_ = 0;
  volatile int touched_ = 0;
};

// Blocks that are to be siblings: disjoint and uncoupled.
template <class Set>
struct Siblings {
  Set members;
  Set boundary;  // of any of them
  Set shared;    // of all of them: the variables that can form the chain above

  bool admits(const Set& other_members, const Set& other_boundary, int max_boundary) const {
    return !other_members.meets(members | boundary) && other_boundary.meets(shared) &&
           (other_boundary | boundary).count() <= max_boundary;
  }
};

// The blocks of one level, in rising order of boundary size. Those of one size are the leaves of a
// binary tree that splits on boundary variables, so that a query skips most of them.
template <class Set>
class BlockIndex {
 public:
  struct Entry {
    Set members;
    Set boundary;
    int number;
    bool tallest;  // its height is that of the level
  };

  explicit BlockIndex(Memory& memory) : entries_(memory), nodes_(memory) {}

  int size() const { return static_cast<int>(entries_.size()); }
  const Entry& operator[](int position) const { return entries_[position]; }

  // Takes the blocks within both limits.
  void build(const BlockStore<Set>& store, int height, int max_boundary, Meter& meter) {
    const auto wanted = [&](int number) {
      meter.spend(4);
      return store[number].height <= height && store[number].boundary_size <= max_boundary;
    };
    std::vector<int> ends(max_boundary + 2);
    for (int number = 0; number < store.size(); ++number) {
      if (wanted(number)) ++ends[store[number].boundary_size + 1];
    }
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    clear_for(entries_, ends.back());
    while (size() < ends.back()) {  // in steps, as fresh pages are slow to touch
      entries_.resize(std::min(ends.back(), size() + 256));
      meter.spend(64 * sizeof(Entry));
    }
    for (int number = 0; number < store.size(); ++number) {
      if (!wanted(number)) continue;
      const Block<Set>& block = store[number];
      entries_[ends[block.boundary_size]++] = {block.members, block.boundary, number,
                                               block.height == height};
    }
    clear_for(nodes_, size() / 2 + max_boundary);
    for (int count = 1; count <= max_boundary; ++count) {
      if (ends[count - 1] < ends[count]) add_tree(ends[count - 1], ends[count], count, meter);
    }
  }

  // Appends, in rising order, the positions below `limit` of the blocks that `siblings` admits.
  void find(const Siblings<Set>& siblings, int max_boundary, int limit, Table<int>& found,
            Meter& meter) const {
    const Set closed = siblings.members | siblings.boundary;
    const int slack = max_boundary - siblings.boundary.count();
    Work steps = 0;
    for (size_t at = 0; at < nodes_.size() && nodes_[at].begin < limit; ++steps) {
      const Node& node = nodes_[at];
      const bool too_wide = node.in_all_boundaries.count_outside(siblings.boundary) > slack;
      const bool too_new =
          node.boundary_size - node.in_any_boundary.count_common(siblings.boundary) > slack;
      const bool touches = node.in_all_members.meets(closed);
      const bool apart = !node.in_any_boundary.meets(siblings.shared);
      // One branch on all four is predicted better than four branches.
      const bool hopeless = too_wide | too_new | touches | apart;
      at = hopeless ? node.after : at + 1;
      if (hopeless || at != node.after) continue;
      const int end = std::min(node.end, limit);
      steps += (end - node.begin) / 3;
      for (int position = node.begin; position < end; ++position) {
        const Entry& entry = entries_[position];
        if (entry.boundary.count_outside(siblings.boundary) <= slack &&
            !entry.members.meets(closed) && entry.boundary.meets(siblings.shared)) {
          found.push_back(position);
        }
      }
    }
    meter.spend(20 + steps * (8 + 2 * closed.words()));
  }

 private:
  static constexpr int kLeafSize = 12;
  static constexpr int kSamples = 24;

  // In pre-order. `after` is the first node past the subtree.
  struct Node {
    Set in_all_boundaries;
    Set in_any_boundary;
    Set in_all_members;
    int begin;
    int end;
    uint32_t after;
    int boundary_size;
  };

  // Frees first, so that the old table and the new do not count against the cap together.
  template <class T>
  static void clear_for(Table<T>& table, size_t count) {
    table.clear();
    if (count > table.capacity()) table.shrink_to_fit();
    table.reserve(count);
  }

  void add_tree(int first, int last, int boundary_size, Meter& meter) {
    const size_t root = nodes_.size();
    for (std::vector<std::pair<int, int>> pending{{first, last}}; !pending.empty();) {
      const auto [begin, end] = pending.back();
      pending.pop_back();
      const int middle = end - begin > kLeafSize ? divide(begin, end, meter) : begin;
      const auto after = static_cast<uint32_t>(middle == begin ? nodes_.size() + 1 : 0);
      nodes_.push_back({{}, {}, {}, begin, end, after, boundary_size});
      if (middle != begin) pending.insert(pending.end(), {{middle, end}, {begin, middle}});
    }
    for (size_t at = nodes_.size(); at-- > root;) {
      Node& node = nodes_[at];
      meter.spend(40 + 4 * sizeof(Set));
      if (node.after == 0) {
        const Node& one = nodes_[at + 1];
        const Node& other = nodes_[one.after];
        node.in_all_boundaries = one.in_all_boundaries & other.in_all_boundaries;
        node.in_any_boundary = one.in_any_boundary | other.in_any_boundary;
        node.in_all_members = one.in_all_members & other.in_all_members;
        node.after = other.after;
        continue;
      }
      node.in_all_boundaries = entries_[node.begin].boundary;
      node.in_all_members = entries_[node.begin].members;
      for (int position = node.begin; position < node.end; ++position) {
        node.in_all_boundaries &= entries_[position].boundary;
        node.in_any_boundary |= entries_[position].boundary;
        node.in_all_members &= entries_[position].members;
      }
    }
  }

  // Parts a range by the variable that is on the most boundaries of a sample, but not on all.
  // Returns where the second part starts, or `begin` if the boundaries are all alike.
  int divide(int begin, int end, Meter& meter) {
    const int step = 1 + (end - begin - 1) / kSamples;
    Set everywhere = entries_[begin].boundary;
    Set anywhere;
    for (int position = begin; position < end; position += step) {
      everywhere &= entries_[position].boundary;
      anywhere |= entries_[position].boundary;
    }
    for (int position = begin; position < end && anywhere == everywhere; ++position) {
      anywhere |= entries_[position].boundary;
    }
    const Set varying = anywhere - everywhere;
    if (varying.empty()) return begin;
    for (int position = begin; position < end; position += step) {
      for (const int variable : entries_[position].boundary& varying) ++tally_[variable];
    }
    int pivot = varying.first();
    int most = 0;
    for (const int variable : varying) {
      if (tally_[variable] > most) pivot = variable;
      most = std::max(most, std::exchange(tally_[variable], 0));
    }
    meter.spend(600);
    int middle = begin;
    for (int position = begin; position < end; ++position) {
      const bool chosen = entries_[position].boundary.has(pivot);
      std::swap(entries_[position], entries_[middle]);
      middle += chosen ? 1 : 0;
      if (position % 256 == 0) meter.spend(64 * (8 + sizeof(Set) / 2));
    }
    return middle;
  }

  Table<Entry> entries_;
  Table<Node> nodes_;
  std::array<int, 8 * sizeof(Set)> tally_{};
};

}  // namespace stbcfsd::STBCFSD_ISA
