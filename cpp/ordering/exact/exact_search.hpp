#pragma once

// The exact searches. Each decides whether a connected graph has treedepth at most `depth`.

#include <memory>

#include "ordering/graph.hpp"
#include "ordering/resources.hpp"
#include "runtime/isa.hpp"

namespace stbcfsd {

enum class Verdict {
  kUndecided,  // call again
  kFits,
  kRefuted,
  kUnsuited,  // this search will not finish on this graph
};

class ExactSearch {
 public:
  virtual ~ExactSearch() = default;

  // Does about `work` more on the question, going on from the last call if that had the same
  // depth. The outcome and the work spent do not depend on the threads. After an exception
  // (Stopped, or std::bad_alloc at the cap) the search must not be used again.
  virtual Verdict advance(int depth, Work work, Meter& meter) = 0;

  // After kFits, an elimination of that depth or less.
  virtual Elimination witness(Meter& meter) const = 0;
};

using ExactSearchPtr = std::unique_ptr<ExactSearch>;

// The graph and the resources must outlive a search.
STBCFSD_FOR_EACH_ISA(
    // For dense graphs. It looks for symmetry in sets of `symmetry_size` variables or more.
    ExactSearchPtr split_search(const Graph& graph, const Resources& resources, int symmetry_size);)

// For sparse graphs.
ExactSearchPtr block_search(const Graph& graph, const Resources& resources);

// For graphs with few minimal separators, such as banded ones.
ExactSearchPtr separator_search(const Graph& graph, const Resources& resources);

}  // namespace stbcfsd
