#pragma once

#include "runtime/lanes.hpp"

namespace stbcfsd::STBCFSD_ISA {

// A vector of search nodes, from any lanes of a problem.
struct Nodes {
  static constexpr int kTied = 1 << 16;
  static_assert(kTied >= kLanes);

  Ints owner;  // the problem's lane, plus kTied if a settled step had a rival within the slack
  Floats cost;
  Ints path[kMaxPathWords];  // the numbers of the points chosen so far

  Ints number(const SearchPlan::Field& field, int mask) const {
    return (path[field.word] >> field.shift) & ints(mask);
  }
  void set_number(const SearchPlan::Field& field, int mask, Floats number) {
    const auto others = static_cast<int32_t>(~(static_cast<uint32_t>(mask) << field.shift));
    path[field.word] = (path[field.word] & ints(others)) | (to_ints(number) << field.shift);
  }
};

// The nodes that wait for each step, first in, first out, so that cheaper children go first. The
// last queue holds whole codewords. A queue has room for the children of one vector of nodes, and
// less than a vector besides.
class Frontier {
 public:
  STBCFSD_NOINLINE explicit Frontier(const SearchPlan& plan)
      : capacity_(kLanes * (plan.max_levels + 2)), queues_(plan.size() + 1) {
    int cells = 0;
    for (int step = 0; step <= plan.size(); ++step) {
      const int words = step == 0 ? 0 : plan.steps[step - 1].field.word + 1;
      queues_[step] = {0, 0, cells, words};
      cells += (2 + words) * capacity_;
    }
    cells_.set_size(cells);
  }

  int size(int step) const { return queues_[step].tail - queues_[step].head; }

  void clear() {
    for (Queue& queue : queues_) queue.head = queue.tail = 0;
  }

  // The lanes of the problem that have a node waiting.
  STBCFSD_NOINLINE unsigned owners() const {
    unsigned lanes = 0;
    for (const Queue& queue : queues_) {
      for (int n = queue.head; n < queue.tail; ++n) {
        lanes |= 1U << (cells_[queue.start + n] % kLanes);
      }
    }
    return lanes;
  }

  // Call before the pushes of one expansion. The queue must hold less than a vector.
  void make_room(int step) {
    Queue& queue = queues_[step];
    const int head = std::exchange(queue.head, 0);
    queue.tail -= head;
    if (head == 0 || queue.tail == 0) return;
    int32_t* field = &cells_[queue.start];
    for (int n = 2 + queue.words; n > 0; --n, field += capacity_) store(field, load(field + head));
  }

  void push(int step, Mask mask, const Nodes& nodes) {
    Queue& queue = queues_[step];
    const int words = queue.words, capacity = capacity_;
    int32_t* const tail = &cells_[queue.start + queue.tail];
    queue.tail += std::popcount(bits(mask));
    store_packed(tail, mask, nodes.owner);
    store_packed(tail + capacity, mask, as_ints(nodes.cost));
    for (int n = 0; n < words; ++n) store_packed(tail + (2 + n) * capacity, mask, nodes.path[n]);
  }

  // Takes up to a vector of nodes, and returns the lanes that hold one.
  Mask pop(int step, Nodes& nodes) {
    Queue& queue = queues_[step];
    const int words = queue.words, capacity = capacity_, count = std::min(size(step), kLanes);
    const int32_t* const head = &cells_[queue.start + queue.head];
    queue.head += count;
    nodes.owner = load(head);
    nodes.cost = as_floats(load(head + capacity));
    for (int n = 0; n < words; ++n) nodes.path[n] = load(head + (2 + n) * capacity);
    return first_lanes(count);
  }

 private:
  struct Queue {
    int head, tail;
    int start;  // of its cells, which go by field of Nodes
    int words;  // of a path so far
  };

  int capacity_;
  Buffer<int32_t> cells_;
  Buffer<Queue> queues_;
};

}  // namespace stbcfsd::STBCFSD_ISA
