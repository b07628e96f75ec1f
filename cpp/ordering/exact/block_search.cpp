// The exact search for sparse graphs. It builds, level by level from the leaves, every subtree that
// a tree of the given depth could need; see block_builder.hpp. Working bottom-up, with an index and
// a dominance rule, is the idea of Trimble's solver Bute (IPEC 2020).

#include <algorithm>
#include <memory>
#include <utility>

#include "ordering/exact/block_tables.hpp"
#include "ordering/exact/effort.hpp"
#include "ordering/exact/exact_search.hpp"

namespace stbcfsd {
namespace {

class BlockSearch final : public ExactSearch {
 public:
  BlockSearch(const Graph& graph, const Resources& resources)
      : graph_(graph), resources_(resources) {}

  Verdict advance(int depth, Work work, Meter& meter) override {
    if (!tables_)
      tables_ = STBCFSD_DISPATCH_TO_AVX2(make_block_tables)(graph_, resources_.memory, meter);
    if (depth != depth_) {
      tables_->restart(depth);
      depth_ = depth;
      level_ = next_ = tallest_ = 0;
      starts_ = size_of(graph_);
    }
    const VariableSet all = VariableSet::full(size_of(graph_));
    const Work until = meter.spent() + work;
    while (meter.spent() < until) {
      if (next_ < starts_) {
        run_batch(work, until - meter.spent(), meter);
        if (!tables_->chain_of(all).empty()) return Verdict::kFits;
        continue;
      }
      ++level_;
      if (level_ > tallest_ || level_ >= depth) return Verdict::kRefuted;
      starts_ = tables_->start_level(level_, meter);
      next_ = 0;
      sizes_.start_level();
    }
    return Verdict::kUndecided;
  }

  Elimination witness(Meter& meter) const override {
    Elimination top_down;
    std::vector<VariableSet> pending{VariableSet::full(size_of(graph_))};
    while (!pending.empty()) {
      VariableSet rest = std::move(pending.back());
      pending.pop_back();
      for (const int variable : tables_->chain_of(rest)) {
        top_down.push_back(variable);
        rest.remove(variable);
      }
      for (VariableSet& group : groups_of(graph_, rest, meter)) pending.push_back(std::move(group));
    }
    return {top_down.rbegin(), top_down.rend()};
  }

 private:
  // Tasks only read the tables, and their blocks are stored in the order of the tasks. One start
  // can take very long; its task is then dropped, and tried again when the turns have grown.
  void run_batch(Work turn, Work left, Meter& meter) {
    const int count = sizes_.tasks(starts_ - next_, left), length = sizes_.task_length();
    const Work limit = sizes_.task_limit(turn), before = meter.spent();
    tables_->make_tasks(count);
    std::vector<int> finished(count);
    run_tasks(count, count * sizes_.last_task_work(), resources_, meter, [&](int task, Meter& own) {
      const int first = next_ + task * length;
      finished[task] =
          tables_->build(task, first, std::min(first + length, starts_), limit, own) ? 1 : 0;
    });
    sizes_.measure((meter.spent() - before) / count);
    for (int task = 0; task < count; ++task) {
      if (finished[task] == 0) {
        sizes_.shrink(limit);
        return;
      }
      tallest_ = std::max(tallest_, tables_->store(task, meter));
      next_ += length;
    }
    sizes_.grow();
  }

  const Graph& graph_;
  const Resources& resources_;
  std::unique_ptr<BlockTables> tables_;
  int depth_ = -1;
  int level_ = 0;
  int starts_ = 0;   // of this level
  int next_ = 0;     // the first start that is still to do
  int tallest_ = 0;  // no stored block is taller
  BatchSizes sizes_;
};

}  // namespace

ExactSearchPtr block_search(const Graph& graph, const Resources& resources) {
  return std::make_unique<BlockSearch>(graph, resources);
}

}  // namespace stbcfsd
