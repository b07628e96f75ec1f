#pragma once

#include "simulation/lanes/box_muller.hpp"
#include "simulation/lanes/threefry.hpp"

namespace stbcfsd::STBCFSD_ISA {

// Each has its own words, so that a change of channel model leaves the bits and the noise alone.
enum class Stream : int32_t { kPoints, kChannel, kNoise, kEstimate };

// The random numbers of a bundle. Word n of a stream of codeword c is word n % 4 of the counter
// (c % 2^32, c / 2^32, n / 4, stream), whatever the lane width and whoever computes it.
//
// Saved results are resumed by drawing on from where they stopped. A change to what any codeword
// draws therefore needs a new version of the result format.
class LaneRandom {
 public:
  explicit LaneRandom(const RandomKey& key) : threefry_(key) {}

  // `first` is a multiple of kLanes, so the lanes share their high word.
  void seek(int64_t first) {
    low_ = words(static_cast<uint32_t>(first)) | lane_numbers();
    high_ = words(static_cast<uint32_t>(first >> 32));
  }

  // The first `count` words of a stream. They last until the next draw.
  const Ints* draw_words(Stream stream, int count) {
    const int counters = (count + 3) / 4;
    if (static_cast<int>(words_.size()) < 4 * counters) words_.set_size(4 * counters);
    Ints* const out = words_.data();
    const Ints label = ints(static_cast<int32_t>(stream));
    for (int n = 0; n < counters; ++n) threefry_.encrypt(low_, high_, ints(n), label, out + 4 * n);
    return out;
  }

  // Fills a complex matrix with independent CN(0, deviation^2) entries.
  void draw_normal(Stream stream, double deviation, Buffer<Wide>& matrix) {
    const int size = static_cast<int>(matrix.size());
    draw_words(stream, size);
    // Short loops let the processor overlap the long chains of several entries.
    Ints* const drawn = words_.data();
    for (int n = 0; n < size; n += 2) drawn[n] = as_ints(normal_.radius(drawn[n], drawn[n + 1]));
    Wide* const out = matrix.data();
    for (int n = 0; n < size; n += 2) {
      Floats re, im;
      normal_.turn(as_floats(drawn[n]), drawn[n + 1], re, im);
      out[n] = widen(re) * wide(deviation);
      out[n + 1] = widen(im) * wide(deviation);
    }
  }

 private:
  Threefry threefry_;
  BoxMuller normal_;
  Ints low_{}, high_{};
  Buffer<Ints> words_;
};

}  // namespace stbcfsd::STBCFSD_ISA
