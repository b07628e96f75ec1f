#include "ordering/portfolio.hpp"

#include <algorithm>
#include <new>
#include <numeric>
#include <utility>

#include "ordering/heuristic/anytime.hpp"
#include "ordering/heuristic/beam.hpp"
#include "ordering/heuristic/greedy.hpp"

namespace stbcfsd {
namespace {

// A turn is a quarter of what its player has had so far, within these limits.
constexpr Work kShortestTurn = 50'000;
constexpr Work kLongestTurn = 1'000'000'000;

constexpr Work kHardWork = 500'000'000;  // after this, a proof is less likely than not
constexpr double kDenseRatio = 0.68;     // of depth to size, above which splits beat blocks
constexpr int kSpectralSize = 100;       // below this, the exact searches soon pass that bound
constexpr int kVastSize = 640;
constexpr int kSymmetrySize = 40;
constexpr int kTinySize = 14;  // up to here the split search is quickest at any density
constexpr int kFirstMinorSize = 24;

// The heuristics have stalled after this many times the work that gave their last gain, plus
// kPatienceWork for each pair of variables.
constexpr int kPatience = 8;
constexpr Work kPatienceWork = 30'000;

}  // namespace

Portfolio::Portfolio(Graph graph, Method method, uint64_t seed, const Resources& resources)
    : graph_(std::move(graph)), method_(method), resources_(resources), random_(seed) {
  tree_ = {std::vector<int>(graph_.size()), size_of(graph_)};
  std::iota(tree_.parent.begin(), tree_.parent.end(), 1);
  tree_.parent.back() = -1;
}

void Portfolio::take_turn(Window window, Meter& meter) {
  const Work before = meter.spent();
  const Window gap{std::max(window.floor, lower()), std::min(window.ceiling, upper())};
  if (spent_ == 0) {
    start(meter);
  } else if (const std::optional<Kind> kind = next_player(gap)) {
    Player& player = players_[*kind];
    try {
      play(*kind, gap, std::clamp(player.spent / 4, kShortestTurn, kLongestTurn), meter);
    } catch (const std::bad_alloc&) {
      // The block search takes all the memory it can, so it makes way for any other.
      drop_state(*kind);
      dismiss(players_[kBlocks].search ? kBlocks : *kind);
    }
    meter.spend(200);
    player.spent += meter.spent() - before;
  } else {
    exhausted_ = true;
  }
  spent_ += meter.spent() - before;
  if (exhausted_ || lower() == upper()) {
    for (int kind = 0; kind < kKinds; ++kind) dismiss(static_cast<Kind>(kind));
  }
}

void Portfolio::start(Meter& meter) {
  const std::vector<int> degrees = degrees_of(graph_);
  lower_ = std::max(lower_, std::ranges::min(degrees) + 1);  // as for Contraction::degree_bound
  if (size_of(graph_) > kTinySize) offer(members_of(VariableSet::full(size_of(graph_))));
  meter.spend(100 * size_of(graph_));
  offer(greedy_elimination(graph_, 0.5, random_, meter));
  if (method_ != Method::kHeuristic && size_of(graph_) <= kTinySize) return;
  const TreeBound spanning = spanning_tree_bound(graph_, meter);
  lower_ = std::max(lower_, spanning.depth);
  if (std::accumulate(degrees.begin(), degrees.end(), 0) < 2 * size_of(graph_)) {
    offer(spanning.elimination);
  }
  lower_ = std::max(lower_, contraction_.emplace(graph_, meter).degree_bound());
}

void Portfolio::offer(const Elimination& elimination) {
  Forest tree = forest_of(graph_, elimination);
  // A tie replaces the first tree, a mere chain, with one whose subtrees are connected.
  if (tree.depth <= tree_.depth) tree_ = std::move(tree);
}

void Portfolio::drop_state(Kind kind) {
  players_[kind].search.reset();
  if (kind == kMinors) minor_.reset();
  if (kind == kSpectral) spectral_.reset();
}

void Portfolio::dismiss(Kind kind) {
  drop_state(kind);
  players_[kind].retired = true;
}

// These weights decide only how soon an answer comes, never what it is.
double Portfolio::share_of(Kind kind, Window gap) const {
  const int size = size_of(graph_);
  if (players_[kind].retired) return 0;
  if (kind >= kBeam ? method_ == Method::kExact : method_ == Method::kHeuristic) return 0;
  if (size <= kTinySize && method_ != Method::kHeuristic) return kind == kSplitsDown ? 1 : 0;
  const double depth_ratio = static_cast<double>(upper()) / size;
  const bool dense = depth_ratio > kDenseRatio;
  const bool hard = spent_ > kHardWork;
  // So far from a proof, the time is better spent on what can still move.
  const bool remote = hard && gap.ceiling - gap.floor > 2 + (dense ? size - upper() : upper()) / 8;
  // If dense, such a graph is soon known to be out of the split search's reach.
  const bool vast = size > kVastSize && size - upper() > 12 && spent_ > kHardWork / 4;
  switch (kind) {
    case kSplitsDown:
      return dense ? (vast ? 0.1 : 1) : depth_ratio > 0.55 ? 0.1 : 0;
    case kSplitsUp:
      return !dense || gap.ceiling - gap.floor <= 2 ? 0 : size > 160 && hard && !vast ? 0.3 : 0.03;
    case kBlocks:
      return !dense                                  ? 1
             : depth_ratio <= 0.75                   ? 0.3
             : size > kVastSize && depth_ratio > 0.9 ? 0
                                                     : 0.02;
    case kSeparators:
      return dense ? 0.03 : size > 256 && !remote ? 1 : 0.3;
    case kMinors:
      return dense || size < 4 * kFirstMinorSize ? 0 : size > 256 && hard ? 0.4 : 0.05;
    case kSpectral:
      if (size < kSpectralSize || depth_ratio < 0.4) return 0;
      if (dense && vast && spectral_ && spectral_->is_starting(gap.floor)) return 6;
      return !dense ? 0.2 : hard ? 0.5 : 0.05;
    case kBeam:
      return !dense ? 0 : vast || (size > 160 && hard) ? 1.5 : 0.15;
    default:
      if (dense) return depth_ratio > 0.85 ? 0.03 : remote ? 1.5 : 0.2;
      return remote ? 6 : size > 256 && hard ? 1.5 : 0.5;
  }
}

std::optional<Portfolio::Kind> Portfolio::next_player(Window gap) const {
  const Work size = size_of(graph_);
  const bool stalled =
      spent_on_heuristics() > kPatience * heuristics_at_gain_ + kPatienceWork * size * size;
  std::optional<Kind> next;
  double earliest = 0;
  for (int number = 0; number < kKinds; ++number) {
    const auto kind = static_cast<Kind>(number);
    double share = share_of(kind, gap);
    if (kind >= kBeam && stalled) share *= next ? 0.3 : 0;  // alone, they would never end
    if (share == 0) continue;
    // A step of the spectral bound cannot pause, so it waits until it has earned its length.
    const Work turn = kind == kSpectral && spectral_ ? spectral_->step_work(gap.floor) : 0;
    const double due = static_cast<double>(players_[kind].spent + turn + 2 * kShortestTurn) / share;
    if (next && due >= earliest) continue;
    next = kind;
    earliest = due;
  }
  return next;
}

void Portfolio::play(Kind kind, Window gap, Work work, Meter& meter) {
  if (kind == kMinors) {
    bound_by_minor(gap, meter);
  } else if (kind == kSpectral) {
    bound_by_spectrum(gap, meter);
  } else if (kind >= kBeam) {
    const int depth = upper();
    const auto improve = kind == kBeam ? improve_by_beam : improve_tree;
    improve(graph_, tree_, work, random_, resources_, meter);
    if (upper() < depth) heuristics_at_gain_ = spent_on_heuristics() + work;
  } else {
    decide(kind, gap, work, meter);
  }
}

void Portfolio::decide(Kind kind, Window gap, Work work, Meter& meter) {
  Player& player = players_[kind];
  if (!player.search) {
    player.search = kind == kBlocks ? block_search(graph_, resources_)
                    : kind == kSeparators
                        ? separator_search(graph_, resources_)
                        : STBCFSD_DISPATCH_TO_AVX2(split_search)(graph_, resources_, kSymmetrySize);
  }
  // The split search costs about size^3 even far from the answer, so it starts with long strides.
  const Work size = size_of(graph_);
  const Work flat_cost = kind == kSplitsUp ? size * size * size / 4 : 0;
  if (kind == kSplitsUp && player.depth < 0) player.stride = size_of(graph_);
  const Work earlier = player.spent - player.spent_on_depth + flat_cost + kShortestTurn;
  const bool overshot = player.depth > gap.floor && player.spent_on_depth > 16 * earlier;
  if (kind == kSplitsDown) {
    player.depth = gap.ceiling - 1;
  } else if (overshot || player.depth < gap.floor || player.depth >= gap.ceiling) {
    const int widest = overshot ? player.stride / 2 : (gap.ceiling - gap.floor + 1) / 2;
    player.stride = std::clamp(player.stride, 1, std::max(1, widest));
    player.depth = std::min(gap.floor + player.stride, gap.ceiling) - 1;
    player.spent_on_depth = 0;
  }

  const Work before = meter.spent();
  const Verdict verdict = player.search->advance(player.depth, work, meter);
  player.spent_on_depth += meter.spent() - before;
  if (verdict == Verdict::kFits) {
    offer(player.search->witness(meter));
  } else if (verdict == Verdict::kRefuted) {
    lower_ = player.depth + 1;
    // Strides are set so that each question costs a few times the last.
    if (player.spent_on_depth < 2 * player.spent_on_last_depth) player.stride *= 2;
    if (player.spent_on_depth > 6 * player.spent_on_last_depth) player.stride /= 2;
    player.spent_on_last_depth = player.spent_on_depth;
  } else if (verdict == Verdict::kUnsuited) {
    dismiss(kind);
  }
}

// Searches ever larger minors, each for as long as it may be deeper than the lower bound.
void Portfolio::bound_by_minor(Window gap, Meter& meter) {
  if (!minor_ || minor_->exhausted() || minor_->upper() <= gap.floor) {
    minor_size_ = std::max({kFirstMinorSize, minor_size_ + minor_size_ / 8, gap.floor + 4});
    if (!contraction_ || 4 * minor_size_ > 3 * size_of(graph_)) {
      dismiss(kMinors);
      return;
    }
    minor_ = std::make_unique<Portfolio>(contraction_->minor(graph_, minor_size_, meter),
                                         Method::kAuto, random_.next(), resources_);
    minor_->dismiss(kMinors);
  }
  minor_->take_turn(gap, meter);
  lower_ = std::max(lower_, minor_->lower());
}

void Portfolio::bound_by_spectrum(Window gap, Meter& meter) {
  if (!spectral_) {
    spectral_.emplace(graph_, resources_);  // its first step is charged in advance like the others
    return;
  }
  spectral_->step(gap.floor, meter);
  lower_ = std::max(lower_, spectral_->lower());
  if (spectral_->finished()) dismiss(kSpectral);
}

}  // namespace stbcfsd
