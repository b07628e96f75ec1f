#pragma once

// The data and the quick bounds of the split search. Include it after runtime/isa_begin.hpp.

namespace stbcfsd::STBCFSD_ISA {

#ifdef STBCFSD_BUILD_AVX2
struct Gather {
  explicit Gather(uint64_t selected) : mask(selected) {}
  uint64_t operator()(uint64_t word) const { return _pext_u64(word, mask); }
  uint64_t mask;
};
#else
using Gather = PortableGather;
#endif

inline int count_common(const uint64_t* a, const uint64_t* b, int words) {
  int total = 0;
  for (int i = 0; i < words; ++i) total += std::popcount(a[i] & b[i]);
  return total;
}

// Some of the variables, numbered afresh so that a set of them takes few words.
// Row i holds the others that are *uncoupled* from number i.
struct View {
  explicit View(Memory& memory) : rows(memory) {}
  const uint64_t* row(int i) const { return rows.data() + i * words; }

  int words = 0;
  Table<uint64_t> rows;
  std::vector<int> variables;
};

// Keeps the columns in `set` of the rows row_of(0) .. row_of(count - 1).
template <class RowOf>
void gather_rows(const uint64_t* set, int words, int count, int new_words, const RowOf& row_of,
                 Table<uint64_t>& rows) {
  rows.assign(static_cast<size_t>(count) * new_words, 0);
  for (int word = 0, offset = 0; word < words; ++word) {
    const int bits = std::popcount(set[word]);
    if (bits == 0) continue;
    const Gather gather(set[word]);
    for (int i = 0; i < count; ++i) {
      deposit_bits(&rows[i * new_words], offset, gather(row_of(i)[word]), bits);
    }
    offset += bits;
  }
}

// A lower bound on the treedepth of a growing set: that of its first five members.
class PrefixDepth {
 public:
  static constexpr int kMembers = 5;
  static_assert(kMembers <= 6, "the table has an entry for each graph on this many variables");

  // `members` lists the set so far, which has `size` of them.
  void add(const Graph& graph, const int* members, int size, int variable) {
    if (size >= kMembers) return;
    for (int i = 0; i < size; ++i)
      pairs_ |= graph[variable].has(members[i]) ? pair_bit(i, size) : 0;
    static const Depths kDepths = all_depths();
    depth_ = kDepths[pairs_];
  }
  int depth() const { return depth_; }

 private:
  using Depths = std::array<uint8_t, 1 << (kMembers * (kMembers - 1) / 2)>;

  static int pair_bit(int low, int high) { return 1 << (high * (high - 1) / 2 + low); }

  // By the definition: condition on one member, or split into two uncoupled parts.
  static Depths all_depths() {
    constexpr int kAll = (1 << kMembers) - 1;
    std::array<int, kAll + 1> pairs_within{};
    for (int set = 0; set <= kAll; ++set) {
      for (int high = 0; high < kMembers; ++high) {
        for (int low = 0; low < high; ++low) {
          if ((set >> low & set >> high & 1) != 0) pairs_within[set] |= pair_bit(low, high);
        }
      }
    }
    Depths depths{1};
    for (int pairs = 1; pairs < std::ssize(depths); ++pairs) {
      int best = kMembers;
      for (unsigned part = 1; part < kAll; ++part) {
        const int inside = pairs & pairs_within[part];
        const int outside = pairs & pairs_within[kAll ^ part];
        if (inside == pairs || outside == pairs) continue;
        if (std::has_single_bit(part)) best = std::min(best, 1 + depths[outside]);
        if (inside + outside == pairs) {
          best = std::min<int>(best, std::max(depths[inside], depths[outside]));
        }
      }
      depths[pairs] = static_cast<uint8_t>(best);
    }
    return depths;
  }

  int pairs_ = 0;
  int depth_ = 1;
};

// False only if `set` cannot save `saving` > 0. A forest that saves so much has two leaves or more.
// A leaf is coupled only to its ancestors, so it is uncoupled from at least `saving` others.
inline bool has_two_leaves(const View& view, int words, const uint64_t* set, int saving) {
  int leaves = 0;
  for (const int member : SetBits(set, words)) {
    leaves += count_common(view.row(member), set, words) >= saving ? 1 : 0;
  }
  return leaves >= 2;
}

// False only if no part R of `set` has td(R) <= `max_depth` and |R| - td(R) >= `saving`.
// A clique lies on one path, so R takes at most td(R) members from each clique of a cover.
inline bool has_shallow_part(const View& view, const uint64_t* set, int saving, int max_depth) {
  constexpr int kMaxWords = words_for(kMaxVariables);
  std::array<uint64_t, kMaxWords> rest;  // NOLINT: only view.words of each are used
  std::array<uint64_t, kMaxWords> fitting;
  std::copy_n(set, view.words, rest.begin());
  int taken = 0;
  for (int first = 0; first < view.words; ++first) {
    while (rest[first] != 0) {
      std::copy(&rest[first], rest.data() + view.words, &fitting[first]);
      int clique = 0;
      for (int word = first; word < view.words; ++word) {
        for (; fitting[word] != 0; ++clique) {
          const int bit = std::countr_zero(fitting[word]);
          rest[word] ^= uint64_t{1} << bit;
          fitting[word] ^= uint64_t{1} << bit;
          const uint64_t* uncoupled = view.row(64 * word + bit);
          for (int i = word; i < view.words; ++i) fitting[i] &= ~uncoupled[i];
        }
      }
      taken += std::min(clique, max_depth);
    }
  }
  // Up to the size of the largest clique, each unit of depth takes at least one more member, so
  // the bound is greatest at the largest depth that does. Past that size, all of `set` is taken.
  return taken == count_common(set, set, view.words) || taken - max_depth >= saving;
}

// A variable that the small side of a split could take.
struct Choice {
  int variable;
  int count;   // how many of the large side it is uncoupled from
  int source;  // of its row, in the split or view that it came from
  bool skip;   // another branch stands for this one
};

// An automorphism of `set` that keeps the small side maps best splits to best
// splits. So one that takes any choice of an orbit has an image that takes the orbit's first, or
// else an earlier choice; either way an earlier branch meets it.
// Returns the number of orbits among the choices.
inline int skip_by_orbit(const Graph& graph, const VariableSet& set,
                         std::span<const int> small_side, Table<Choice>& choices, Meter& meter) {
  std::vector<int> number(graph.size());
  int size = 0;
  for (const int variable : set) number[variable] = size++;
  VariableSet marked(size);
  for (const int variable : small_side) marked.add(number[variable]);
  meter.spend(size * (40 + 10 * set.words()));
  const std::vector<int> orbits = orbits_of(induced(graph, set), marked, meter);

  const auto orbit = [&](const Choice& choice) { return orbits[number[choice.variable]]; };
  std::ranges::stable_sort(choices, {}, [&](const Choice& choice) {
    return std::tuple(choice.skip, choice.count, orbit(choice));
  });
  int branches = 1;
  for (size_t i = 1; i < choices.size(); ++i) {
    const bool repeated = orbit(choices[i]) == orbit(choices[i - 1]);
    choices[i].skip = choices[i].skip || repeated;
    branches += repeated ? 0 : 1;
  }
  return branches;
}

// A split in the making: a small side, which the search keeps on a stack, and as its large side
// all that is uncoupled from that.
struct Split {
  explicit Split(Memory& memory) : own_view(memory), rows(memory), choices(memory) {}
  const uint64_t* row(int choice) const { return rows.data() + choice * view->words; }
  const uint64_t* large_side() const { return row(static_cast<int>(choices.size())); }

  // Moves to a view of the large side alone, if that halves the words.
  void compact(int large_size, Table<uint64_t>& spare) {
    const int words = view->words;
    const int new_words = words_for(large_size);
    if (2 * new_words > words) return;
    std::vector<int>& members = own_view.variables;
    members.clear();
    for (const int member : SetBits(large_side(), words)) members.push_back(member);
    own_view.words = new_words;
    gather_rows(
        large_side(), words, large_size, new_words, [&](int i) { return view->row(members[i]); },
        own_view.rows);
    for (int& member : members) member = view->variables[member];
    gather_rows(
        large_side(), words, static_cast<int>(choices.size()) + 1, new_words,
        [&](int i) { return row(i); }, spare);
    rows.swap(spare);
    view = &own_view;
  }

  const View* view = nullptr;
  View own_view;
  Table<uint64_t> rows;  // what each choice would leave of the large side, then that side itself
  Table<Choice> choices;
  PrefixDepth small_depth;
  bool symmetric = false;  // whether looking for orbits has paid so far
};

}  // namespace stbcfsd::STBCFSD_ISA
