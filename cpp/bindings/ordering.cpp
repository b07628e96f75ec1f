#include <algorithm>
#include <optional>
#include <string>

#include "bindings/bindings.hpp"
#include "ordering/bounds/minors.hpp"
#include "ordering/bounds/spectral.hpp"
#include "ordering/exact/exact_search.hpp"
#include "ordering/exact/symmetry.hpp"
#include "ordering/solve.hpp"

namespace stbcfsd {
namespace {

constexpr double kProgressSeconds = 0.1;

Array<int64_t> to_array(const std::vector<int>& values) {
  Array<int64_t> array(static_cast<py::ssize_t>(values.size()));
  std::copy(values.begin(), values.end(), array.mutable_data());
  return array;
}

py::tuple order(const Pattern& pattern, const std::string& method, double seconds, int threads,
                uint64_t seed, size_t memory_limit, const std::optional<py::function>& progress) {
  LiveBounds live;
  const Options options{.method = method_named(method),
                        .threads = threads,
                        .seed = seed,
                        .memory_limit = memory_limit,
                        .live = &live};
  const Cancel clock;
  double next_report = 0;
  const auto report = [&] {
    if (!progress || live.exponent == 0 || clock.elapsed() < next_report) return;
    next_report = clock.elapsed() + kProgressSeconds;
    (*progress)(live.lower_bound.load(), live.exponent.load());
  };
  Solution best;
  run_interruptibly([&](Cancel& cancel) { best = solve(pattern, options, cancel); }, seconds,
                    report);
  return py::make_tuple(to_array(best.ordering), best.exponent, best.lower_bound,
                        to_array(best.parent));
}

// The rest lets the tests reach each search and bound by itself.

Graph connected_graph(const Pattern& pattern, Meter& meter) {
  Graph graph = graph_of(pattern);
  if (groups_of(graph, VariableSet::full(pattern.size()), meter).size() != 1) {
    throw py::value_error("the pattern must be connected");
  }
  return graph;
}

// The verdict's name, and after "fits" an ordering.
py::tuple decide(const Pattern& pattern, const std::string& name, int depth, Work turn,
                 int threads) {
  Cancel cancel;
  Meter meter(cancel);
  Memory memory(Options().memory_limit);
  const Resources resources{cancel, memory, threads};
  const Graph graph = connected_graph(pattern, meter);
  const int symmetry_size = name == "orbits" ? 0 : 2 * kMaxVariables;
  const ExactSearchPtr search = name == "blocks"       ? block_search(graph, resources)
                                : name == "separators" ? separator_search(graph, resources)
                                                       : STBCFSD_DISPATCH_TO_AVX2(split_search)(
                                                             graph, resources, symmetry_size);
  Verdict verdict = Verdict::kUndecided;
  while (verdict == Verdict::kUndecided) verdict = search->advance(depth, turn, meter);
  if (verdict != Verdict::kFits) {
    return py::make_tuple(verdict == Verdict::kRefuted ? "refuted" : "unsuited", py::none());
  }
  return py::make_tuple("fits", post_order(forest_of(graph, search->witness(meter)).parent));
}

// The degree bound, the spanning tree bound, and the neighbours of each variable in a minor.
py::tuple minor_bounds(const Pattern& pattern, int minor_size) {
  Cancel cancel;
  Meter meter(cancel);
  const Graph graph = connected_graph(pattern, meter);
  const Contraction contraction(graph, meter);
  std::vector<std::vector<int>> minor;
  for (const VariableSet& row :
       contraction.minor(graph, std::clamp(minor_size, 1, pattern.size()), meter)) {
    minor.push_back(members_of(row));
  }
  return py::make_tuple(contraction.degree_bound(), spanning_tree_bound(graph, meter).depth, minor);
}

// The spectral bound after at most `steps` steps.
int spectral_bound(const Pattern& pattern, int steps, int threads) {
  Cancel cancel;
  Meter meter(cancel);
  Memory memory(Options().memory_limit);
  const Resources resources{cancel, memory, threads};
  const Graph graph = connected_graph(pattern, meter);
  SpectralBound bound(graph, resources);
  for (int step = 0; step < steps && !bound.finished(); ++step) bound.step(1, meter);
  return bound.lower();
}

bool has_spectrum_within(const Array<double>& array, double low, double high) {
  const auto entries = array.unchecked<2>();
  if (entries.shape(0) != entries.shape(1) || entries.shape(0) > kMaxVariables) {
    throw py::value_error("the matrix must be square, and within the limit on K");
  }
  Cancel cancel;
  Meter meter(cancel);
  Memory memory(Options().memory_limit);
  const Resources resources{cancel, memory, 1};
  SymmetricMatrix matrix(static_cast<int>(entries.shape(0)), resources, meter);
  matrix.for_each(meter, [&](int row, int column) { matrix(row, column) = entries(row, column); });
  return matrix.has_spectrum_within({low, high}, meter);
}

// With the first `marked` variables kept apart from the others.
std::vector<int> orbits(const Pattern& pattern, int marked) {
  Cancel cancel;
  Meter meter(cancel);
  const Graph graph = connected_graph(pattern, meter);
  VariableSet first(pattern.size());
  for (int i = 0; i < std::min(marked, pattern.size()); ++i) first.add(i);
  return STBCFSD_DISPATCH_TO_AVX2(orbits_of)(graph, first, meter);
}

}  // namespace

STBCFSD_BINDINGS(ordering, module) {
  module.def("order", &order);
  module.def("decide", &decide);
  module.def("minor_bounds", &minor_bounds);
  module.def("spectral_bound", &spectral_bound);
  module.def("has_spectrum_within", &has_spectrum_within);
  module.def("orbits", &orbits);
}

}  // namespace stbcfsd
