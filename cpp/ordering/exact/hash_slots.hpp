#pragma once

#include <cstddef>
#include <cstdint>

#include "ordering/resources.hpp"

namespace stbcfsd {

// A hash table with linear probing, of the numbers of things that are kept elsewhere. A slot holds
// the high half of a hash, and a number plus one.
class HashSlots {
 public:
  static constexpr int kMaxNumbers = 1 << 30;

  explicit HashSlots(Memory& memory);

  // Grows until `count` numbers would fill at most half of the slots.
  void make_room(size_t count, Meter& meter);

  // Where the search for a hash starts.
  size_t home(uint64_t hash) const { return (hash >> 32) & (slots_.size() - 1); }

  // The slot of a number with this hash for which matches(number), or else the empty slot for it.
  template <class Matches>
  size_t find(uint64_t hash, const Matches& matches) const {
    size_t at = home(hash);
    for (; slots_[at] != 0; at = (at + 1) & (slots_.size() - 1)) {
      if ((slots_[at] ^ hash) <= kNumberMask && matches(number_at(at))) break;
    }
    return at;
  }

  // -1 if the slot is empty.
  int number_at(size_t slot) const { return static_cast<int>(slots_[slot] & kNumberMask) - 1; }

  void fill(size_t slot, uint64_t hash, int number) {
    slots_[slot] = (hash & ~kNumberMask) | static_cast<uint64_t>(number + 1);
  }

 private:
  static constexpr uint64_t kNumberMask = 0xFFFFFFFF;
  static_assert(kMaxNumbers < kNumberMask);

  Table<uint64_t> slots_;
};

}  // namespace stbcfsd
