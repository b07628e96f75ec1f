#pragma once

#include "decoding/vector/bundle.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Turns the points of a bundle into the rows of a batch's outputs.
class DecisionWriter {
 public:
  explicit DecisionWriter(const Model& model)
      : model_(model), x_(model.variables), tables_(2 * model.alphabets.size()) {
    for (size_t n = 0; n < tables_.size(); ++n) {
      const Alphabet& alphabet = model.alphabets[n / 2];
      for (int k = 0; k < std::min(alphabet.size(), kLanes); ++k) {
        set_lane(tables_[n], k, alphabet.value(k, n % 2 == 0 ? 0 : 1));
      }
    }
  }

  void write(Bundle& bundle, const Batch& batch, int64_t first, int count) {
    double* const symbols = batch.symbols + first * model_.variables;
    uint8_t* const bits = batch.bits + first * model_.bits;
    for (int p = 0; p < model_.tree.size(); ++p) {
      const Unit& unit = model_.units[model_.tree.unit[p]];
      if (count == kLanes) {
        write_unit<kLanes>(unit, bundle.points[p], count, symbols, bits);
      } else {
        write_unit<0>(unit, bundle.points[p], count, symbols, bits);
      }
    }
    const Wide metric = bundle.channel.subtract_signal(x_.data());
    if (count == kLanes) {
      std::memcpy(batch.metric + first, &metric, sizeof metric);
      std::memcpy(batch.nodes + first, bundle.nodes, sizeof bundle.nodes);
      std::memset(batch.truncated + first, 0, kLanes);
      if (bundle.truncated == 0) return;
    }
    for (int lane = 0; lane < count; ++lane) {
      batch.metric[first + lane] = lane_of<double>(metric, lane);
      batch.nodes[first + lane] = bundle.nodes[lane];
      batch.truncated[first + lane] = ((bundle.truncated >> lane) & 1) != 0;
    }
  }

 private:
  // Fixed counts and lengths make each copy one move; zero stands for any.
  template <int kCount>
  void write_unit(const Unit& unit, const Ints& points, int count, double* symbols, uint8_t* bits) {
    const Alphabet& alphabet = model_.alphabets[unit.alphabet];
    for (int part = 0; part < alphabet.parts; ++part) {
      const double* const values = reinterpret_cast<const double*>(alphabet.points.data()) + part;
      const int stride = model_.variables;
      double* to = symbols + unit.variables[part];
      Wide& x = x_[unit.variables[part]];
      const Ints offsets = points + points;
      if (alphabet.size() <= kLanes) x = permute(tables_[2 * unit.alphabet + part], points);
      for (int lane = 0; lane < kLanes && alphabet.size() > kLanes; ++lane) {
        set_lane(x, lane, values[lane_of<int32_t>(offsets, lane)]);
      }
      for (int lane = 0; lane < (kCount > 0 ? kCount : count); ++lane, to += stride) {
        *to = lane_of<double>(x, lane);
      }
    }
    uint8_t* const to = bits + unit.first_bit;
    if (alphabet.bits == 1) return write_labels<kCount, 1>(alphabet, points, count, to);
    if (alphabet.bits == 2) return write_labels<kCount, 2>(alphabet, points, count, to);
    if (alphabet.bits == 3) return write_labels<kCount, 3>(alphabet, points, count, to);
    if (alphabet.bits == 4) return write_labels<kCount, 4>(alphabet, points, count, to);
    write_labels<kCount, 0>(alphabet, points, count, to);
  }

  template <int kCount, int kBits>
  void write_labels(const Alphabet& alphabet, const Ints& points, int count, uint8_t* to) const {
    const ptrdiff_t length = kBits > 0 ? kBits : alphabet.bits, stride = model_.bits;
    const uint8_t* const labels = alphabet.labels.data();
    for (int lane = 0; lane < (kCount > 0 ? kCount : count); ++lane, to += stride) {
      std::memcpy(to, labels + lane_of<int32_t>(points, lane) * length, length);
    }
  }

  const Model& model_;
  Buffer<Wide> x_;
  Buffer<Wide> tables_;  // by alphabet and part: its first points
};

}  // namespace stbcfsd::STBCFSD_ISA
