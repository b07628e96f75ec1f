#pragma once

#include "decoding/vector/channel.hpp"
#include "simulation/lanes/random.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Draws an H for each lane, laid out as in LaneChannel: one matrix, or one for each slot.
class LaneFading {
 public:
  LaneFading(const Fading& fading, int rx, int antennas)
      : fading_(fading),
        rx_(rx),
        antennas_(antennas),
        innovation_(std::sqrt(1 - fading.slot_correlation * fading.slot_correlation)),
        mixed_(2 * rx * antennas) {}

  void draw(LaneRandom& random, Buffer<Wide>& h) {
    if (!fading_.given.empty()) {
      pick(random, h);
      return;
    }
    random.draw_normal(Stream::kChannel, fading_.scatter, h);
    // W_t = r W_(t-1) + sqrt(1 - r^2) V_t keeps unit power, and gives slots d apart correlation
    // r^d.
    const size_t size = mixed_.size();
    for (size_t n = size; n < h.size(); ++n) {
      h[n] = wide(fading_.slot_correlation) * h[n - size] + wide(innovation_) * h[n];
    }
    for (size_t first = 0; first < h.size(); first += size) shape(&h[first]);
  }

 private:
  // Turns one matrix W into H.
  void shape(Wide* h) {
    if (!fading_.rx_root.empty()) correlate_receivers(h);
    if (!fading_.tx_root.empty()) correlate_antennas(h);
    for (size_t n = 0; n < fading_.mean.size(); ++n) {
      h[2 * n] = h[2 * n] + wide(fading_.mean[n].real());
      h[2 * n + 1] = h[2 * n + 1] + wide(fading_.mean[n].imag());
    }
  }

  void pick(LaneRandom& random, Buffer<Wide>& h) const {
    const size_t entries = h.size() / 2;
    const auto count = static_cast<int32_t>(fading_.given.size() / entries);
    const Ints* const drawn = random.draw_words(Stream::kChannel, 2);
    const Ints chosen = scale_fraction(drawn[0], drawn[1], count);
    const double* matrices[kLanes];
    for (int lane = 0; lane < kLanes; ++lane) {
      const Complex* const matrix = &fading_.given[lane_of<int32_t>(chosen, lane) * entries];
      matrices[lane] = reinterpret_cast<const double*>(matrix);
    }
    LaneChannel::load(matrices, h);
  }

  void correlate_receivers(Wide* h) {
    for (int r = 0; r < rx_; ++r) {
      for (int a = 0; a < antennas_; ++a) {
        combine(rx_, &fading_.rx_root[r * rx_], 1, &h[2 * a], antennas_, r * antennas_ + a);
      }
    }
    std::copy(mixed_.begin(), mixed_.end(), h);
  }

  void correlate_antennas(Wide* h) {
    for (int r = 0; r < rx_; ++r) {
      const Wide* const row = &h[2 * r * antennas_];
      for (int a = 0; a < antennas_; ++a) {
        combine(antennas_, &fading_.tx_root[a], antennas_, row, 1, r * antennas_ + a);
      }
    }
    std::copy(mixed_.begin(), mixed_.end(), h);
  }

  // Sets an entry of mixed_ to the sum of `count` products. Strides are in complex entries.
  void combine(int count, const Complex* factors, int factor_stride, const Wide* gains,
               int gain_stride, int entry) {
    Wide re = wide(0), im = wide(0);
    for (int n = 0; n < count; ++n) {
      const Complex factor = factors[n * factor_stride];
      const Wide* const gain = gains + 2 * n * gain_stride;
      re = re + wide(factor.real()) * gain[0] - wide(factor.imag()) * gain[1];
      im = im + wide(factor.real()) * gain[1] + wide(factor.imag()) * gain[0];
    }
    mixed_[2 * entry] = re;
    mixed_[2 * entry + 1] = im;
  }

  const Fading& fading_;
  int rx_, antennas_;
  double innovation_;   // the share of a slot's amplitude that is new
  Buffer<Wide> mixed_;  // one matrix
};

}  // namespace stbcfsd::STBCFSD_ISA
