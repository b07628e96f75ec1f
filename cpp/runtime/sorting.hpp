#pragma once

#include <functional>
#include <span>

namespace stbcfsd {

// Sorts by rising key, and keeps the order of items with equal keys. It is no template, because
// each use of std::stable_sort takes half a second to compile.
void sort_by(std::span<int> items, const std::function<double(int)>& key);

}  // namespace stbcfsd
