#include "decoding/regions.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

// Among few complex points, one more search costs more than a region that is not convex.
constexpr int kFewPoints = 16;

int side_of(const Alphabet& alphabet, Complex offset) {
  if (alphabet.parts == 2 && alphabet.size() <= kFewPoints) return 0;
  return (offset.real() > offset.imag() ? 1 : 0) + (offset.real() > -offset.imag() ? 2 : 0);
}

}  // namespace

std::vector<Region> regions_around(const Alphabet& alphabet, int decided) {
  const auto offset = [&](int k) { return alphabet.points[k] - alphabet.points[decided]; };
  std::vector<int> others;
  for (int k = 0; k < alphabet.size(); ++k) {
    if (k != decided) others.push_back(k);
  }
  // Outwards on each side, even where rounding makes two distances equal.
  std::reverse(others.begin(), others.begin() + decided);
  sort_by(others, [&](int k) { return squared(offset(k)); });

  std::vector<Region> regions;
  // By side: the region in which each bit first flips, and the latest region.
  std::map<std::pair<int, int>, int> first_flip;
  int latest[4] = {};
  for (const int k : others) {
    const int side = side_of(alphabet, offset(k)), fresh = static_cast<int>(regions.size());
    std::vector<int> flipped;
    int index = alphabet.parts == 1 ? latest[side] : 0;
    for (int bit = 0; bit < alphabet.bits; ++bit) {
      if (alphabet.label(k)[bit] == alphabet.label(decided)[bit]) continue;
      flipped.push_back(bit);
      index = std::max(index, first_flip.try_emplace({side, bit}, fresh).first->second);
    }
    if (index == fresh) regions.emplace_back();
    latest[side] = index;
    Region& region = regions[index];
    region.points.push_back(k);
    for (const int bit : flipped) {
      if (std::count(region.bits.begin(), region.bits.end(), bit) == 0) region.bits.push_back(bit);
    }
  }
  return regions;
}

KnownRegions::KnownRegions(const std::vector<const Alphabet*>& alphabets)
    : alphabets_(alphabets), first_(alphabets.size()) {
  int size = 0;
  for (int unit = 0; unit < std::ssize(alphabets); ++unit) {
    const auto alike = std::ranges::find(alphabets, alphabets[unit]) - alphabets.begin();
    first_[unit] =
        alike < unit ? first_[alike] : std::exchange(size, size + alphabets[unit]->size());
  }
  known_.resize(size);
}

KnownRegions::~KnownRegions() = default;

void KnownRegions::make(int unit, int decided) {
  known_[first_[unit] + decided] = regions_around(*alphabets_[unit], decided);
}

}  // namespace stbcfsd
