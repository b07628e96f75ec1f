#include "ordering/heuristic/beam.hpp"

#include <algorithm>
#include <vector>

namespace stbcfsd {

void improve_by_beam(const Graph& graph, Forest& tree, Work work, SearchRandom& random,
                     const Resources& resources, Meter& meter) {
  constexpr int kMaxBeams = 32;  // in a turn
  const Work size = size_of(graph);
  const Work levels = 4 + (size - tree.depth) * 3 / 4;
  const Work total_width = 1 + work / (levels * (12'000 + 25 * size));
  const int count =
      static_cast<int>(std::clamp<Work>(total_width / 1024, total_width >= 128 ? 2 : 1, kMaxBeams));
  const int width = static_cast<int>(std::min<Work>(total_width / count, kMaxBeamWidth));
  std::vector<Forest> trees(count, tree);
  const uint64_t seed = random.next();
  const auto collect = [&] { tree = std::ranges::min(trees, {}, &Forest::depth); };
  try {
    run_tasks(count, work, resources, meter, [&](int number, Meter& own) {
      STBCFSD_DISPATCH_TO_AVX2(run_beam)(graph, trees[number], width, seed + number, resources,
                                         own);
    });
  } catch (...) {
    collect();
    throw;
  }
  collect();
}

}  // namespace stbcfsd
