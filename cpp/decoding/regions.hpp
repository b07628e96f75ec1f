#pragma once

#include <vector>

#include "decoding/alphabet.hpp"

namespace stbcfsd {

// Points of one alphabet that are searched together for rivals of a decision.
//
// The best rival for a bit is the best codeword whose label differs from the decision's in that
// bit. One search confines a unit to a region, and looks as far as the dearest bit that the region
// flips. So a region holds points on one side of the decision that are needed for the same bit.
struct Region {
  std::vector<int> points;  // nearest first; consecutive levels if they are real
  std::vector<int> bits;    // in which any of them differs from the decision
};

// Splits all points but `decided` into regions, the nearest first.
std::vector<Region> regions_around(const Alphabet& alphabet, int decided);

// The regions around each point of each unit, each made when it is first needed. Units with one
// alphabet share theirs.
class KnownRegions {
 public:
  explicit KnownRegions(const std::vector<const Alphabet*>& alphabets);
  KnownRegions(const KnownRegions&) = delete;
  KnownRegions& operator=(const KnownRegions&) = delete;
  ~KnownRegions();

  const std::vector<Region>& around(int unit, int decided) {
    const std::vector<Region>& regions = known_[first_[unit] + decided];
    if (regions.empty()) make(unit, decided);
    return regions;
  }

 private:
  void make(int unit, int decided);

  const std::vector<const Alphabet*>& alphabets_;  // by unit
  std::vector<int> first_;                         // by unit: where those of its alphabet start
  std::vector<std::vector<Region>> known_;
};

}  // namespace stbcfsd
