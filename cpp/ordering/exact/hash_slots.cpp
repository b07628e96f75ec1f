#include "ordering/exact/hash_slots.hpp"

#include <utility>

namespace stbcfsd {
namespace {

constexpr size_t kFirstSlots = 256;

}  // namespace

HashSlots::HashSlots(Memory& memory) : slots_(kFirstSlots, 0, memory) {}

void HashSlots::make_room(size_t count, Meter& meter) {
  while (2 * count > slots_.size()) {
    const Table<uint64_t> old = std::exchange(slots_, Table<uint64_t>(slots_.get_allocator()));
    slots_.reserve(2 * old.size());
    while (slots_.size() < 2 * old.size()) {  // in steps, as fresh pages are slow to touch
      slots_.resize(slots_.size() + kFirstSlots);
      meter.spend(4 * kFirstSlots);
    }
    for (const uint64_t slot : old) {
      if (slot == 0) continue;
      slots_[find(slot, [](int /*number*/) { return false; })] = slot;
      meter.spend(12);
    }
  }
}

}  // namespace stbcfsd
