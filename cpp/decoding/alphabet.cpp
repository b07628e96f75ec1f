#include "decoding/alphabet.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace stbcfsd {

Alphabet::Alphabet(int part_count, std::vector<Complex> all_points, std::vector<uint8_t> all_labels)
    : parts(part_count),
      points(std::move(all_points)),
      labels(std::move(all_labels)),
      bits(static_cast<int>(labels.size() / points.size())) {
  double least = INFINITY;
  for (int k = 0; k < size(); ++k) {
    largest = std::max(largest, std::abs(points[k]));
    for (int j = parts == 1 ? std::max(k - 1, 0) : 0; j < k; ++j) {
      least = std::min(least, squared(points[k] - points[j]));
    }
  }
  least_gap = std::sqrt(least);
  if (parts == 2) return;
  const int top = size() - 1;
  spacing = 2 * largest / top;
  is_symmetric = true;
  for (int level = 0; level <= top; ++level) {
    if (std::abs(value(level, 0) - (level - top / 2.0) * spacing) > 1e-15 * largest) spacing = 0;
    is_symmetric = is_symmetric && value(level, 0) == -value(top - level, 0);
  }
  is_symmetric = is_symmetric || spacing > 0;
}

}  // namespace stbcfsd
