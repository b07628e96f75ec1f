#pragma once

#include "decoding/vector/bundle.hpp"

namespace stbcfsd::STBCFSD_ISA {

// What the unit of a section costs, for half a bundle. In each state, its point k costs own[k] plus
// each part of the point times a factor. The factor is a sum over the context, kept as two short
// tables: state number high * low_states + low has factor low[part][low] + high[part][high].
struct SectionCosts {
  SectionCosts(const Stage& whole, const TrellisPlan::Section& section)
      : stage(whole),
        plan(section),
        alphabet(*stage.alphabets[plan.unit]),
        own(alphabet.size()),
        least(alphabet.size()),
        by_parent(plan.is_absorbed ? stage.alphabets[plan.context[0]]->size() : 0) {
    for (int part = 0; part < stage.parts; ++part) {
      low[part].set_size(plan.low_states);
      high[part].set_size(plan.states / plan.low_states);
    }
  }

  void load(const Bundle& bundle, Half half) {
    is_symmetric = alphabet.is_symmetric && !bundle.has_priors;
    const Wide* const forms = bundle.channel.forms.data();
    const TrellisPlan::Coupling* next = plan.couplings.data();
    const auto coupling = [&](int part) {
      if (part >= stage.parts) return doubles(0);
      const TrellisPlan::Coupling entry = *next++;
      return forms[entry.form].*half * doubles(entry.factor);
    };
    const Doubles xx = coupling(0), xy = coupling(1), yy = coupling(1);
    for (int k = 0; k < alphabet.size(); ++k) {
      const Doubles re = doubles(alphabet.value(k, 0)), im = doubles(alphabet.value(k, 1));
      own[k] = re * (xx * re + xy * im) + yy * im * im;
      if (bundle.has_priors) {
        own[k] = own[k] + bundle.prior(alphabet, k, stage.first_bit[plan.unit]).*half;
      }
    }
    for (int part = 0; part < stage.parts; ++part) {
      const int variable = stage.variable[stage.parts * plan.unit + part];
      low[part][0] = doubles(0);
      high[part][0] =
          variable < 0 ? doubles(0) : bundle.channel.matched[variable].*half * doubles(-2);
      int states = 1;
      for (const int unit : plan.context) {
        const Doubles by_re = coupling(0), by_im = coupling(1);
        const Alphabet& other = *stage.alphabets[unit];
        if (plan.is_absorbed && unit == plan.context[0]) {
          by_parent[0] = doubles(0);
          extend(by_parent.data(), 1, other, by_re, by_im);
          continue;
        }
        const bool is_low = states < plan.low_states;
        extend((is_low ? low : high)[part].data(), is_low ? states : states / plan.low_states,
               other, by_re, by_im);
        states *= other.size();
      }
    }
  }

  const Stage& stage;
  const TrellisPlan::Section& plan;
  const Alphabet& alphabet;
  bool is_symmetric = false;  // opposite points have the same `own`
  Buffer<Doubles> own, low[2], high[2];
  Buffer<Doubles> least;  // by point: the least cost of a codeword that has it
  // Of an absorbed leaf: what each point of its parent adds to the factor.
  Buffer<Doubles> by_parent;

 private:
  // Makes a table of `size` entries into one for each point of another unit.
  static void extend(Doubles* table, int size, const Alphabet& other, Doubles by_re,
                     Doubles by_im) {
    for (int k = other.size(); k-- > 0;) {
      const Doubles term = by_re * doubles(other.value(k, 0)) + by_im * doubles(other.value(k, 1));
      for (int n = 0; n < size; ++n) table[k * size + n] = table[n] + term;
    }
  }
};

// An absorbed leaf, during one sweep of its parent over kCount points. If it has as many itself,
// `kSame` copies its costs, so that they can stay in registers.
template <int kCount, bool kSame>
class AbsorbedLeaf {
 public:
  void begin(SectionCosts& costs, int first) {
    costs_ = &costs;
    low_ = costs.low[0].data();
    is_symmetric_ = costs.is_symmetric;
    for (int k = 0; k < kCount; ++k) by_parent_[k] = costs.by_parent[first + k];
    for (int j = 0; j < kCount && kSame; ++j) {
      own_[j] = costs.own[j];
      value_[j] = doubles(costs.alphabet.value(j, 0));
      least_[j] = costs.least[j];
    }
  }

  void set_high(int high) {
    for (int k = 0; k < kCount; ++k) factor_[k] = by_parent_[k] + costs_->high[0][high];
  }

  // Adds the leaf's message to the cost of each point of its parent.
  void add_message(int low, Doubles* cost) {
    Doubles factor[kCount];
    for (int k = 0; k < kCount; ++k) factor[k] = low_[low] + factor_[k];
    const auto try_point = [&](int j) {
      for (int k = 0; k < kCount; ++k) {
        const Doubles sum = (kSame ? own_[j] : costs_->own[j]) + value(j) * factor[k];
        message_[k] = j == 0 ? sum : min(message_[k], sum);
      }
    };
    if (is_symmetric_) {
      for (int k = 0; k < kCount; ++k) factor[k] = abs(factor[k]);
      each_point<2>(try_point);
    } else {
      each_point<1>(try_point);
    }
    for (int k = 0; k < kCount; ++k) cost[k] = cost[k] + message_[k];
  }

  // Then takes the least costs of whole codewords with those points. It leaves out `own`.
  void take_totals(int low, const Doubles* total) {
    Doubles outside[kCount], factor[kCount];
    for (int k = 0; k < kCount; ++k) {
      outside[k] = total[k] - message_[k];
      factor[k] = low_[low] + factor_[k];
    }
    each_point<1>([&](int j) {
      Doubles lowest = outside[0] + value(j) * factor[0];
      for (int k = 1; k < kCount; ++k) lowest = min(lowest, outside[k] + value(j) * factor[k]);
      Doubles& least = kSame ? least_[j] : costs_->least[j];
      least = min(least, lowest);
    });
  }

  void end() {
    for (int j = 0; j < kCount && kSame; ++j) costs_->least[j] = least_[j];
  }

 private:
  // Visits the first of kShares equal shares of the points, rounded up.
  template <int kShares, class Visit>
  void each_point(const Visit& visit) const {
    visit(0);
    if constexpr (kSame) {
      STBCFSD_UNROLL
      for (int j = 1; j < kCount / kShares; ++j) visit(j);
    } else {
      for (int j = 1, size = costs_->alphabet.size(); kShares * j < size; ++j) visit(j);
    }
  }

  Doubles value(int j) const { return kSame ? value_[j] : doubles(costs_->alphabet.value(j, 0)); }

  SectionCosts* costs_;
  const Doubles* low_;
  bool is_symmetric_;
  Doubles by_parent_[kCount], factor_[kCount], message_[kCount];
  Doubles own_[kCount], value_[kCount], least_[kCount];
};

}  // namespace stbcfsd::STBCFSD_ISA
