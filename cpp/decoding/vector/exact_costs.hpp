#pragma once

#include "decoding/vector/factors.hpp"

namespace stbcfsd::STBCFSD_ISA {

// The labels of all units of a stage, packed into words, to find the bits in which codewords
// differ.
class PackedLabels {
 public:
  explicit PackedLabels(const Stage& stage) {
    for (int u = 0; u < stage.size(); ++u) {
      const Alphabet& alphabet = *stage.alphabets[u];
      for (int bit = 0; bit < alphabet.bits; ++bit) {
        const int word = static_cast<int>(codeword_bit.size() / 32);
        const int shift = static_cast<int>(codeword_bit.size() % 32);
        if (bit == 0 || shift == 0) {
          fields_.push_back({u, word, std::vector<int32_t>(std::max(alphabet.size(), kLanes))});
        }
        for (int k = 0; k < alphabet.size(); ++k) {
          fields_.back().by_point[k] |=
              static_cast<int32_t>(uint32_t{alphabet.label(k)[bit]} << shift);
        }
        codeword_bit.push_back(stage.first_bit[u] + bit);
      }
    }
  }

  int words() const { return fields_.back().word + 1; }

  void pack(const Ints* points, Buffer<Ints>& packed_words) const {
    std::fill(packed_words.begin(), packed_words.end(), ints(0));
    for (const auto& [unit, word, by_point] : fields_) {
      const Ints label =
          by_point.size() == kLanes
              ? permute(load(by_point.data()), points[unit])
              : as_ints(look_up(reinterpret_cast<const float*>(by_point.data()), points[unit]));
      packed_words[word] = packed_words[word] | label;
    }
  }

  std::vector<int> codeword_bit;  // by packed bit

 private:
  // The part of a unit's label that lies in one word.
  struct Field {
    int unit, word;
    std::vector<int32_t> by_point;
  };

  std::vector<Field> fields_;
};

// The costs of the codewords of one stage in double precision, as changes from an anchor in each
// lane. With g = b - G x at the anchor x, moving by d changes the metric by d^T G d - 2 g^T d.
class ExactCosts {
 public:
  STBCFSD_NOINLINE explicit ExactCosts(const Stage& stage)
      : anchors(stage.size()),
        residual(stage.rows()),
        stage_(stage),
        labels_(stage),
        gram_(packed(stage.rows())),
        x_(stage.rows()),
        anchor_words_(labels_.words()),
        words_(labels_.words()),
        moves_(stage.rows()) {}

  STBCFSD_NOINLINE void load(const Bundle& bundle) {
    bundle_ = &bundle;
    for (const auto& [row, column, form, factor] : stage_.entries) {
      gram_[packed(row) + column] = bundle.channel.forms[form] * wide(factor);
    }
  }

  // Anchors every lane at the bundle's points.
  STBCFSD_NOINLINE void anchor() {
    std::copy_n(&bundle_->points[stage_.first], stage_.size(), anchors.begin());
    labels_.pack(anchors.data(), anchor_words_);
    for (int i = 0; i < stage_.rows(); ++i) {
      x_[i] = values(i, anchors[i / stage_.parts]);
      const Wide* const row = &gram_[packed(i)];
      const int variable = stage_.variable[i];
      Wide rest = (variable < 0 ? wide(0) : bundle_->channel.matched[variable]) - row[i] * x_[i];
      for (int j = 0; j < i; ++j) {
        rest = rest - row[j] * x_[j];
        residual[j] = residual[j] - row[j] * x_[i];
      }
      residual[i] = rest;
    }
    priors = wide(0);
    if (bundle_->has_priors) anchor_priors();
  }

  int anchor_of(int lane, int unit) const { return lane_of<int32_t>(anchors[unit], lane); }

  // Whether nothing at all depends on the unit's point.
  bool is_dead(int lane, int unit) const {
    const int row = stage_.parts * unit, last = row + stage_.parts - 1;
    return lane_of<double>(gram_[packed(row) + row], lane) == 0 &&
           lane_of<double>(gram_[packed(last) + last], lane) == 0 && !bundle_->has_priors;
  }

  // The change in the metric if one unit alone moves to a point.
  STBCFSD_NOINLINE Wide metric_change(int unit, int point) const {
    Wide sum = wide(0), before = wide(0);
    for (int part = 0; part < stage_.parts; ++part) {
      const int i = stage_.parts * unit + part;
      const Wide d = wide(stage_.alphabets[unit]->value(point, part)) - x_[i];
      const Wide g = residual[i] - gram_[packed(i) + i - part] * before;
      sum = sum + d * (gram_[packed(i) + i] * d - g - g);
      before = d;
    }
    return sum;
  }

  // Likewise for the priors. Bits that stay as they are add exactly zero, so a huge prior on one
  // costs no precision.
  STBCFSD_NOINLINE Wide prior_change(int unit, int point) const {
    const Alphabet& alphabet = *stage_.alphabets[unit];
    Wide sum = wide(0);
    for (int bit = 0; bit < alphabet.bits && bundle_->has_priors; ++bit) {
      const int index = stage_.first_bit[unit] + bit;
      sum = sum +
            (wide(alphabet.label(point)[bit]) - anchor_bits_[index]) * bundle_->bit_costs[index];
    }
    return sum;
  }

  // The prior of the anchor's point of a unit.
  Wide prior_of(int unit) const {
    Wide sum = wide(0);
    for (int bit = 0; bit < stage_.alphabets[unit]->bits; ++bit) {
      const int index = stage_.first_bit[unit] + bit;
      const Wide sign = anchor_bits_[index] * wide(2) - wide(1);
      sum = sum + max(sign * bundle_->bit_costs[index], wide(0));
    }
    return sum;
  }

  // Takes a candidate in each of some lanes: a point for each unit of the codeword in lane
  // owner[i]. Sets `metric`, and returns the lanes whose candidate is not its anchor.
  STBCFSD_NOINLINE unsigned move(unsigned lanes, Ints owner, const Ints* points) {
    owner_ = owner;
    labels_.pack(points, words_);
    Move* const moves = moves_.data();
    Wide sum = wide(0);
    unsigned moved = 0;
    int count = 0;
    for (int u = 0, i = 0; u < stage_.size(); ++u, i += stage_.parts) {
      const Ints anchor = permute(anchors[u], owner);
      const unsigned differ = lanes & ~bits(equal(points[u], anchor));
      if (differ == 0) continue;
      moved |= differ;
      const double spacing = stage_.alphabets[u]->spacing;
      for (int row = i; row < i + stage_.alphabets[u]->parts; ++row) {
        const Wide d = spacing > 0 ? widen(to_floats(points[u]) - to_floats(anchor)) * wide(spacing)
                                   : values(row, points[u]) - permute(x_[row], owner);
        const Wide* const entries = &gram_[packed(row)];
        Wide rest = wide(0.5) * permute(entries[row], owner) * d - permute(residual[row], owner);
        for (int n = 0; n < count; ++n) {
          rest = rest + permute(entries[moves[n].row], owner) * moves[n].by;
        }
        sum = sum + d * rest;
        moves[count++] = {d, row};
      }
    }
    moved_rows_ = count;
    metric = sum + sum;
    return moved;
  }

  // One row of g at the candidates.
  Wide moved_residual(int row) const {
    Wide rest = permute(residual[row], owner_);
    for (int n = 0; n < moved_rows_; ++n) {
      rest = rest - permute(gram_[symmetric(row, moves_[n].row)], owner_) * moves_[n].by;
    }
    return rest;
  }

  int codeword_of(int lane) const { return lane_of<int32_t>(owner_, lane) & (kLanes - 1); }

  // Calls visit(bit) for each bit of the codeword in which a candidate differs from its anchor.
  template <class Visit>
  void for_each_flip(int lane, const Visit& visit) const {
    const int codeword = codeword_of(lane);
    for (size_t word = 0; word < words_.size(); ++word) {
      const int* const bit = &labels_.codeword_bit[32 * word];
      const auto flips =
          lane_of<uint32_t>(words_[word], lane) ^ lane_of<uint32_t>(anchor_words_[word], codeword);
      for_each_lane(flips, [&](int n) { visit(bit[n]); });
    }
  }

  // What a candidate costs more than its anchor, with priors.
  double cost(int lane) const {
    auto sum = lane_of<double>(metric, lane);
    if (!bundle_->has_priors) return sum;
    for_each_flip(lane, [&, codeword = codeword_of(lane)](int bit) {
      sum += (1 - 2 * lane_of<double>(anchor_bits_[bit], codeword)) *
             lane_of<double>(bundle_->bit_costs[bit], codeword);
    });
    return sum;
  }

  Buffer<Ints> anchors;   // by unit
  Buffer<Wide> residual;  // g, by row
  Wide priors{};          // of the anchors
  Wide metric{};          // of the candidates, over that of their anchors

 private:
  struct Move {
    Wide by;
    int row;
  };

  Wide values(int row, Ints points) const {
    const Alphabet& alphabet = *stage_.alphabets[row / stage_.parts];
    const double* const table =
        reinterpret_cast<const double*>(alphabet.points.data()) + row % stage_.parts;
    Wide result{};
    for (int lane = 0; lane < kLanes; ++lane) {
      set_lane(result, lane, table[2 * lane_of<int32_t>(points, lane)]);
    }
    return result;
  }

  void anchor_priors() {
    anchor_bits_.set_size(bundle_->bit_costs.size());
    for (int n = 0; n < std::ssize(labels_.codeword_bit); ++n) {
      anchor_bits_[labels_.codeword_bit[n]] =
          widen(to_floats((anchor_words_[n / 32] >> (n % 32)) & ints(1)));
    }
    for (int u = 0; u < stage_.size(); ++u) priors = priors + prior_of(u);
  }

  const Stage& stage_;
  const Bundle* bundle_ = nullptr;
  PackedLabels labels_;
  Buffer<Wide> gram_, x_;
  Buffer<Wide> anchor_bits_;  // by bit of the codeword, if there are priors
  Buffer<Ints> anchor_words_, words_;
  Buffer<Move> moves_;
  int moved_rows_ = 0;
  Ints owner_{};
};

}  // namespace stbcfsd::STBCFSD_ISA
