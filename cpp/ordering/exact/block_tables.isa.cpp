#include "ordering/exact/block_tables.hpp"

#include <algorithm>
#include <array>
#include <memory>
#include <new>
#include <numeric>
#include <utility>

#include "ordering/exact/hash_slots.hpp"
#include "runtime/sorting.hpp"

#include "runtime/isa_begin.hpp"

#include "ordering/exact/block_builder.hpp"

namespace stbcfsd::STBCFSD_ISA {
namespace {

template <class Set>
class TablesOf final : public BlockTables {
 public:
  TablesOf(const Graph& graph, Memory& memory, Meter& meter)
      : memory_(memory), ranked_(graph, memory, meter), index_(memory) {}

  void restart(int depth) override {
    store_ = std::make_unique<BlockStore<Set> >(memory_);
    depth_ = depth;
    level_ = 0;
  }

  int start_level(int level, Meter& meter) override {
    level_ = level;
    index_.build(*store_, level, depth_ - level, meter);
    return index_.size();
  }

  void make_tasks(int count) override {
    while (std::ssize(built_) < count) built_.emplace_back(memory_);
  }

  bool build(int task, int first, int last, Work limit, Meter& meter) override {
    built_[task].clear();
    BlockBuilder<Set> builder(ranked_, index_, depth_, level_, built_[task], limit, meter);
    try {
      for (int start = first; start < last; ++start) {
        level_ == 0 ? builder.build_cliques(start) : builder.build_above(start);
      }
      return true;
    } catch (const Overrun&) {
      return false;
    }
  }

  int store(int task, Meter& meter) override {
    int tallest = 0;
    for (const Block<Set>& block : built_[task]) tallest = std::max<int>(tallest, block.height);
    store_->add_all(built_[task], meter);
    return tallest;
  }

  std::vector<int> chain_of(const VariableSet& members) const override {
    const int number = store_->find(Set(members));
    if (number < 0) return {};
    const int child = (*store_)[number].child;
    VariableSet chain = members;
    for (int word = 0; word < chain.words() && child != Block<Set>::kNoChild; ++word) {
      chain.data()[word] &= (*store_)[child].boundary.data()[word];
    }
    return members_of(chain);
  }

 private:
  Memory& memory_;
  RankedGraph<Set> ranked_;
  std::unique_ptr<BlockStore<Set> > store_;
  BlockIndex<Set> index_;
  std::vector<Table<Block<Set> > > built_;  // by task
  int depth_ = 0;
  int level_ = 0;
};

template <int kWords, int... kWider>
std::unique_ptr<BlockTables> narrowest_tables(const Graph& graph, Memory& memory, Meter& meter) {
  if constexpr (sizeof...(kWider) > 0) {
    if (size_of(graph) > 64 * kWords) return narrowest_tables<kWider...>(graph, memory, meter);
  }
  return std::make_unique<TablesOf<Bitset<kWords> > >(graph, memory, meter);
}

}  // namespace

std::unique_ptr<BlockTables> make_block_tables(const Graph& graph, Memory& memory, Meter& meter) {
  return narrowest_tables<1, 2, 4, 8, 16, words_for(kMaxVariables)>(graph, memory, meter);
}

}  // namespace stbcfsd::STBCFSD_ISA

#include "runtime/isa_end.hpp"
