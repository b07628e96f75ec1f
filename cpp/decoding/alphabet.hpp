#pragma once

#include <cstdint>
#include <vector>

#include "pattern/weights.hpp"

namespace stbcfsd {

// The values that one real variable, or the two parts of one complex symbol, can take.
struct Alphabet {
  // `all_points` holds at least two distinct points. Real ones are in rising order.
  // `all_labels` is (points, bits), of zeros and ones.
  Alphabet(int part_count, std::vector<Complex> all_points, std::vector<uint8_t> all_labels);

  int size() const { return static_cast<int>(points.size()); }
  double value(int point, int part) const {
    return part == 0 ? points[point].real() : points[point].imag();
  }
  const uint8_t* label(int point) const { return labels.data() + point * bits; }
  // The unit of length in which the vector route counts the points.
  double scale() const { return spacing > 0 ? spacing : largest; }

  int parts;  // 1 for real points, 2 for complex ones
  std::vector<Complex> points;
  std::vector<uint8_t> labels;
  int bits;                   // of a label
  double largest = 0;         // the greatest magnitude of a point
  double least_gap = 0;       // the least distance between two points
  double spacing = 0;         // of real levels that are evenly spaced about zero; otherwise zero
  bool is_symmetric = false;  // the points are real, and each has its opposite
};

// What is searched as one: a real variable, or both variables of a complex symbol.
struct Unit {
  int variables[2];  // the second is unused in a real unit
  int alphabet;
  int first_bit;  // of its label, among the bits of a codeword
};

}  // namespace stbcfsd
