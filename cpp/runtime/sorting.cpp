#include "runtime/sorting.hpp"

#include <algorithm>
#include <vector>

namespace stbcfsd {

void sort_by(std::span<int> items, const std::function<double(int)>& key) {
  if (items.size() < 2) return;
  struct Keyed {
    double key;
    int place, item;
  };
  std::vector<Keyed> keyed(items.size());
  for (int n = 0; n < std::ssize(items); ++n) keyed[n] = {key(items[n]), n, items[n]};
  std::sort(keyed.begin(), keyed.end(), [](const Keyed& a, const Keyed& b) {
    return a.key < b.key || (a.key == b.key && a.place < b.place);
  });
  for (size_t n = 0; n < items.size(); ++n) items[n] = keyed[n].item;
}

}  // namespace stbcfsd
