#pragma once

#include <memory>
#include <vector>

#include "ordering/graph.hpp"
#include "ordering/resources.hpp"
#include "runtime/isa.hpp"

namespace stbcfsd {

// The part of the block search that is compiled for each width of set and each instruction set: the
// blocks found so far, and the building of more. block_builder.hpp says what a block is.
//
// Building goes from a *start*, which is a variable at level 0, and later a block of a lower level.
class BlockTables {
 public:
  virtual ~BlockTables() = default;

  // Forgets every block, and goes to level 0 of a tree of that depth.
  virtual void restart(int depth) = 0;
  // Goes to the next level, and returns its number of starts.
  virtual int start_level(int level, Meter& meter) = 0;

  // Makes room for the blocks of `count` tasks, which may then `build` at the same time.
  virtual void make_tasks(int count) = 0;
  // Builds the blocks of the starts first .. last - 1. False if that needs more work than `limit`.
  virtual bool build(int task, int first, int last, Work limit, Meter& meter) = 0;
  // Keeps the blocks that a task has built, and returns the height of the tallest.
  virtual int store(int task, Meter& meter) = 0;

  // The chain at the top of the block with these members. Empty if there is no such block.
  virtual std::vector<int> chain_of(const VariableSet& members) const = 0;
};

STBCFSD_FOR_EACH_ISA(std::unique_ptr<BlockTables> make_block_tables(const Graph& graph,
                                                                    Memory& memory, Meter& meter);)

}  // namespace stbcfsd
