#pragma once

#include "decoding/vector/trellis_costs.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The passes through one section of a TrellisPlan, for half a bundle.
class TrellisSection {
 public:
  // `earlier` holds the sections before this one.
  TrellisSection(const Stage& stage, const TrellisPlan::Section& plan, Doubles* cells,
                 TrellisSection* earlier)
      : costs(stage, plan), message_(cells + plan.message), total_(cells + plan.total) {
    for (const int s : plan.children) {
      SectionCosts& child = earlier[s].costs;
      if (child.plan.is_absorbed) {
        leaves_.push_back(&child);
        same_sizes_ = same_sizes_ && child.alphabet.size() == count();
      } else {
        const auto place = child.plan.is_on_spine ? children_.begin() : children_.end();
        children_.insert(place, {list_starts(child.plan), earlier + s});
      }
    }
  }

  // Writes the message, unless the pass back will, or nothing needs it.
  void pass_forward() {
    const TrellisPlan::Section& plan = costs.plan;
    read_ = children_;
    if (!plan.is_absorbed && !plan.is_on_spine && !plan.context.empty()) pass<false>();
  }

  // Writes the least costs of this unit and its leaves, and the totals of its other children. On
  // the way down the spine, all that counts is the table of the next section there, which is given
  // the least costs outside that section.
  void pass_back(bool down_spine) {
    const std::span<const Child> all = children_;
    const size_t spine = !all.empty() && all[0].section->costs.plan.is_on_spine ? 1 : 0;
    read_ = down_spine ? all.subspan(spine) : all;
    written_ = down_spine ? all.first(spine) : all.subspan(spine);
    for (const Child& child : written_) {
      std::fill_n(child.section->total_, child.section->costs.plan.states, doubles(INFINITY));
    }
    for (SectionCosts* leaf : leaves_) {
      std::fill(leaf->least.begin(), leaf->least.end(), doubles(INFINITY));
    }
    pass<true>();
    for (SectionCosts* leaf : leaves_) {
      for (size_t j = 0; j < leaf->own.size(); ++j) leaf->least[j] = leaf->least[j] + leaf->own[j];
    }
  }

  SectionCosts costs;

 private:
  struct Child {
    std::vector<int32_t> starts;  // by state: where the child's tables hold this unit's first point
    TrellisSection* section;
  };

  // The points of one sweep.
  int count() const { return costs.alphabet.size() >= 4 ? 4 : 2; }

  std::vector<int32_t> list_starts(const TrellisPlan::Section& child) const {
    const auto levels = [&](int unit) { return costs.stage.alphabets[unit]->size(); };
    std::vector<int32_t> starts{0};
    for (const int unit : costs.plan.context) {
      int stride = 1;
      auto found = child.context.begin();
      for (; found != child.context.end() && *found != unit; ++found) stride *= levels(*found);
      if (found == child.context.end()) stride = 0;
      const size_t size = starts.size();
      for (size_t n = size; n < size * levels(unit); ++n) {
        starts.push_back(starts[n - size] + stride);
      }
    }
    return starts;
  }

  // The last points may overlap those before them, which changes no minimum.
  template <bool kBack>
  void pass() {
    for (int k = 0, size = costs.alphabet.size(); k < size; k += count()) {
      const int first = std::min(k, size - count());
      count() == 2 ? choose_sweep<kBack, 2>(first) : choose_sweep<kBack, 4>(first);
    }
  }

  template <bool kBack, int kCount>
  void choose_sweep(int first) {
    static_assert(TrellisPlan::kMostLeaves == 4);
    if (costs.stage.parts == 2) return sweep<kBack, 2, kCount, 0>(first);
    if (leaves_.empty()) return sweep<kBack, 1, kCount, 0>(first);
    if (same_sizes_ && leaves_.size() == 1) return sweep<kBack, 1, kCount, 1>(first);
    if (same_sizes_ && leaves_.size() == 2) return sweep<kBack, 1, kCount, 2>(first);
    if (same_sizes_ && leaves_.size() == 4) return sweep<kBack, 1, kCount, 4>(first);
    sweep<kBack, 1, kCount, -1>(first);
  }

  // Goes through the states for kCount points, whose sums and minima stay in registers. It has
  // kLeaves leaves of kCount points each, or any leaves if that is negative.
  template <bool kBack, int kParts, int kCount, int kLeaves>
  STBCFSD_FLAT void sweep(int first) {
    const TrellisPlan::Section& plan = costs.plan;
    AbsorbedLeaf<kCount, (kLeaves > 0)> leaves[kLeaves > 0 ? kLeaves : TrellisPlan::kMostLeaves];
    const auto each_leaf =
        [&, size = static_cast<int>(leaves_.size())]([[maybe_unused]] const auto& visit) {
          if constexpr (kLeaves > 0) {
            STBCFSD_UNROLL
            for (int n = 0; n < kLeaves; ++n) visit(n);
          } else if constexpr (kLeaves < 0) {
            for (int n = 0; n < size; ++n) visit(n);
          }
        };
    each_leaf([&](int n) { leaves[n].begin(*leaves_[n], first); });
    const Complex* const points = &costs.alphabet.points[first];
    const auto add_product = [points](Doubles sum, int k, const Buffer<Doubles>* tables, int n) {
      sum = sum + doubles(points[k].real()) * tables[0][n];
      return kParts == 1 ? sum : sum + doubles(points[k].imag()) * tables[1][n];
    };
    Doubles *const message = message_, *const total = total_;
    const std::span<const Child> read = read_, written = written_;
    const bool is_root = plan.context.empty(), is_on_spine = plan.is_on_spine;
    Doubles lowest[kCount];
    for (Doubles& value : lowest) value = doubles(INFINITY);
    for (int high = 0, state = 0, states = plan.states, lows = plan.low_states; state < states;
         ++high) {
      Doubles own[kCount];
      for (int k = 0; k < kCount; ++k) {
        own[k] = add_product(costs.own[first + k], k, costs.high, high);
      }
      each_leaf([&](int n) { leaves[n].set_high(high); });
      for (int low = 0; low < lows; ++low, ++state) {
        Doubles cost[kCount];
        for (int k = 0; k < kCount; ++k) cost[k] = add_product(own[k], k, costs.low, low);
        for (const Child& child : read) {
          const Doubles* const below = child.section->message_ + child.starts[state] + first;
          for (int k = 0; k < kCount; ++k) cost[k] = cost[k] + below[k];
        }
        each_leaf([&](int n) { leaves[n].add_message(low, cost); });
        if (!kBack || is_on_spine) {
          Doubles least = first == 0 ? cost[0] : min(cost[0], message[state]);
          for (int k = 1; k < kCount; ++k) least = min(least, cost[k]);
          message[state] = least;
        }
        if constexpr (kBack) {
          const Doubles outside = is_root       ? doubles(0)
                                  : is_on_spine ? total[state]
                                                : total[state] - message[state];
          for (int k = 0; k < kCount; ++k) {
            cost[k] = cost[k] + outside;
            lowest[k] = min(lowest[k], cost[k]);
          }
          for (const Child& child : written) {
            Doubles* const below = child.section->total_ + child.starts[state] + first;
            for (int k = 0; k < kCount; ++k) below[k] = min(below[k], cost[k]);
          }
          each_leaf([&](int n) { leaves[n].take_totals(low, cost); });
        }
      }
    }
    if constexpr (kBack) {
      std::copy_n(lowest, kCount, &costs.least[first]);
      each_leaf([&](int n) { leaves[n].end(); });
    }
  }

  Doubles *message_, *total_;
  std::vector<Child> children_;  // one on the spine comes first
  // Those whose messages a pass reads, and whose totals it writes.
  std::span<const Child> read_, written_;
  std::vector<SectionCosts*> leaves_;
  bool same_sizes_ = true;  // every leaf has count() points
};

}  // namespace stbcfsd::STBCFSD_ISA
