#pragma once

#include "simulation/lanes/random.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The wrong symbols and bits in each codeword of a bundle.
struct LaneErrors {
  int32_t symbols[kLanes], bits[kLanes];
};

// What a bundle sends: a point for each unit, all points being equally likely. The draws follow
// the order of the units, so neither the decoder's tree nor its strategy changes them.
class LaneMessage {
 public:
  LaneMessage(const Model& model, const Link& link)
      : negated(model.variables),
        model_(model),
        link_(link),
        draws_(model.units.size()),
        sent_(model.units.size()) {
    for (const Alphabet& alphabet : model.alphabets) labels_.push_back(packed_labels(alphabet));
    for (int p = 0; p < model.tree.size(); ++p) {
      draws_[model.tree.unit[p]].position = p;
      draws_[model.tree.unit[p]].spacing = model.alphabet_at(p).spacing;
    }
    share_out_words();
  }

  void draw(LaneRandom& random) {
    const Ints* const drawn = random.draw_words(Stream::kPoints, words_);
    for (size_t u = 0; u < draws_.size(); ++u) {
      const UnitDraw& unit_draw = draws_[u];
      const Ints* const word = drawn + unit_draw.word;
      sent_[u] = unit_draw.shift < 0 ? scale_fraction(word[0], word[1], unit_draw.size)
                                     : (word[0] >> unit_draw.shift) & ints(unit_draw.size - 1);
      modulate(unit_draw, model_.units[u], sent_[u]);
    }
  }

  // `decided` is by position, as BundleDecoder gives it.
  LaneErrors compare(const Ints* decided) const {
    LaneErrors errors{};
    Ints symbols = ints(0);
    for (const auto& [first, second] : link_.symbols) {
      const Mask right = equal(sent_[first], decided[draws_[first].position]) &
                         equal(sent_[second], decided[draws_[second].position]);
      symbols = symbols + select(right, ints(0), ints(1));
    }
    store(errors.symbols, symbols);
    if (!any(ints(0) < symbols)) return errors;
    for (size_t u = 0; u < draws_.size(); ++u) {
      const Ints& chosen = decided[draws_[u].position];
      const uint32_t* const labels = labels_[model_.units[u].alphabet].data();
      unsigned wrong = ~bits(equal(sent_[u], chosen)) & kAllLanes;
      for (; wrong != 0; wrong &= wrong - 1) {
        const int lane = std::countr_zero(wrong);
        errors.bits[lane] += std::popcount(labels[lane_of<int32_t>(sent_[u], lane)] ^
                                           labels[lane_of<int32_t>(chosen, lane)]);
      }
    }
    return errors;
  }

  Buffer<Wide> negated;  // -x, by variable

 private:
  // Where a unit's point comes from: a field of one word if its size is a power of two, and two
  // whole words otherwise.
  struct UnitDraw {
    int size, word, shift;  // the shift is negative for two whole words
    int position;
    double spacing;  // of its levels, if it is known to be even
  };

  static std::vector<uint32_t> packed_labels(const Alphabet& alphabet) {
    std::vector<uint32_t> labels(alphabet.size());
    for (int point = 0; point < alphabet.size(); ++point) {
      for (int bit = 0; bit < alphabet.bits; ++bit) {
        labels[point] = 2 * labels[point] + alphabet.label(point)[bit];
      }
    }
    return labels;
  }

  void share_out_words() {
    int word = 0, used = 32;
    for (size_t u = 0; u < draws_.size(); ++u) {
      UnitDraw& unit_draw = draws_[u];
      unit_draw.size = model_.alphabet_of(static_cast<int>(u)).size();
      const auto size = static_cast<unsigned>(unit_draw.size);
      if (!std::has_single_bit(size)) {
        unit_draw.word = words_;
        unit_draw.shift = -1;
        words_ += 2;
        continue;
      }
      const int width = std::countr_zero(size);
      if (used + width > 32) {
        word = words_++;
        used = 0;
      }
      unit_draw.word = word;
      unit_draw.shift = used;
      used += width;
    }
  }

  void modulate(const UnitDraw& unit_draw, const Unit& unit, const Ints& points) {
    if (unit_draw.spacing > 0) {
      const Floats middle = floats(0.5F * static_cast<float>(unit_draw.size - 1));
      negated[unit.variables[0]] = widen(middle - to_floats(points)) * wide(unit_draw.spacing);
      return;
    }
    const Alphabet& alphabet = model_.alphabets[unit.alphabet];
    for (int part = 0; part < alphabet.parts; ++part) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const double value = alphabet.value(lane_of<int32_t>(points, lane), part);
        set_lane(negated[unit.variables[part]], lane, -value);
      }
    }
  }

  const Model& model_;
  const Link& link_;
  Buffer<UnitDraw> draws_;                     // by unit
  Buffer<Ints> sent_;                          // by unit
  std::vector<std::vector<uint32_t>> labels_;  // by alphabet and point
  int words_ = 0;
};

}  // namespace stbcfsd::STBCFSD_ISA
