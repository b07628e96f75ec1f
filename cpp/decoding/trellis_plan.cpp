#include "decoding/trellis_plan.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "runtime/sorting.hpp"

namespace stbcfsd {
namespace {

// A cell takes at most 64 bytes, so this is 256 MiB for a thread.
constexpr double kMaxCells = 1 << 22;
// A section's innermost loop runs over at least this many states, if it has them.
constexpr int kLowStates = 8;
// Of one section, which no Ctrl-C interrupts.
constexpr double kMaxSectionWork = 1 << 24;

// Takes the unit with the fewest states each time. Returns false if there are too many.
bool order_sections(const std::vector<int>& levels, std::vector<std::set<int>> coupled,
                    TrellisPlan& plan) {
  std::vector<double> states(levels.size());
  const auto count = [&](int unit) {
    states[unit] = 1;
    for (const int other : coupled[unit]) {
      states[unit] = std::min(states[unit] * levels[other], 1e9);
    }
  };
  for (size_t unit = 0; unit < levels.size(); ++unit) count(static_cast<int>(unit));
  while (plan.sections.size() < levels.size()) {
    const auto unit = std::min_element(states.begin(), states.end()) - states.begin();
    const double fewest = std::exchange(states[unit], 2e9), work = fewest * levels[unit];
    if (work > kMaxSectionWork) return false;
    TrellisPlan::Section& section = plan.sections.emplace_back();
    section.unit = static_cast<int>(unit);
    section.context.assign(coupled[unit].begin(), coupled[unit].end());
    section.states = static_cast<int>(fewest);
    section.work = work;
    plan.work += work;
    for (const int other : section.context) {
      coupled[other].insert(section.context.begin(), section.context.end());
      coupled[other].erase(other);
      coupled[other].erase(section.unit);
      count(other);
    }
  }
  return true;
}

void list_couplings(int parts, const std::vector<GramMap::Entry>& entries, TrellisPlan& plan) {
  std::map<std::pair<int, int>, TrellisPlan::Coupling> terms;
  for (const auto& [row, column, form, factor] : entries) {
    terms[{row, column}] = terms[{column, row}] = {form, row == column ? factor : 2 * factor};
  }
  for (TrellisPlan::Section& section : plan.sections) {
    const int first = parts * section.unit;
    for (int row = first; row < first + parts; ++row) {
      for (int column = first; column <= row; ++column) {
        section.couplings.push_back(terms[{row, column}]);
      }
    }
    for (int row = first; row < first + parts; ++row) {
      for (const int unit : section.context) {
        for (int part = 0; part < parts; ++part) {
          section.couplings.push_back(terms[{row, parts * unit + part}]);
        }
      }
    }
  }
}

void absorb_leaves(TrellisPlan& plan) {
  for (TrellisPlan::Section& parent : plan.sections) {
    int leaves = 0;
    for (const int s : parent.children) {
      TrellisPlan::Section& child = plan.sections[s];
      if (!child.children.empty() || child.context.size() <= parent.context.size()) continue;
      if (++leaves > TrellisPlan::kMostLeaves) break;
      child.is_absorbed = true;
      child.states = parent.states;
      parent.work += std::exchange(child.work, 0);
    }
  }
}

void order_back(const std::vector<int>& turn, TrellisPlan& plan) {
  std::vector<TrellisPlan::Section>& sections = plan.sections;
  const auto less_work = [](const auto& a, const auto& b) { return a.work < b.work; };
  std::vector<int> spine{static_cast<int>(
      std::max_element(sections.begin(), sections.end(), less_work) - sections.begin())};
  double saved = sections[spine[0]].work;
  while (!sections[spine.back()].context.empty()) {
    spine.push_back(turn[sections[spine.back()].context[0]]);
    saved -= sections[spine.back()].work;
  }
  if (saved > 0) {
    for (size_t n = spine.size(); n-- > 1;) plan.back_order.push_back({spine[n], true});
    for (const int s : spine) {
      plan.back_order.push_back({s, false});
      sections[s].is_on_spine = true;
    }
  }
  for (size_t s = sections.size(); s-- > 0;) {
    if (!sections[s].is_on_spine && !sections[s].is_absorbed) {
      plan.back_order.push_back({static_cast<int>(s), false});
    }
  }
}

void place_messages(const std::vector<int>& levels, TrellisPlan& plan) {
  for (TrellisPlan::Section& section : plan.sections) {
    for (size_t n = section.is_absorbed ? 1 : 0;
         n < section.context.size() && section.low_states < kLowStates; ++n) {
      section.low_states *= levels[section.context[n]];
    }
    section.message = plan.cells;
    plan.cells += section.is_absorbed ? 0 : section.states;
  }
}

// The backward pass needs a section's totals from its parent's turn until its own, so others
// can share their room. The spine takes its turns first.
void place_totals(TrellisPlan& plan) {
  std::multiset<std::pair<int, size_t>> unused;  // the size and start of each
  std::vector<int> room(plan.sections.size());
  for (size_t s = plan.sections.size(); s-- > 0;) {
    for (const int child : plan.sections[s].children) {
      TrellisPlan::Section& section = plan.sections[child];
      if (section.is_absorbed) continue;
      auto found =
          plan.sections[s].is_on_spine ? unused.end() : unused.lower_bound({section.states, 0});
      if (found == unused.end()) {
        found = unused.emplace(section.states, plan.cells);
        plan.cells += section.states;
      }
      room[child] = found->first;
      section.total = found->second;
      unused.erase(found);
    }
    if (room[s] > 0 && !plan.sections[s].is_on_spine) {
      unused.emplace(room[s], plan.sections[s].total);
    }
  }
}

}  // namespace

std::unique_ptr<TrellisPlan> make_trellis_plan(const std::vector<int>& levels, int parts,
                                               const std::vector<GramMap::Entry>& entries) {
  // No context has more than 22 units, so a pattern that is denser than that has no plan.
  if (entries.size() > 23 * levels.size() * parts * parts) return {};
  std::vector<std::set<int>> coupled(levels.size());
  for (const GramMap::Entry& entry : entries) {
    const int a = entry.row / parts, b = entry.column / parts;
    if (a == b) continue;
    coupled[a].insert(b);
    coupled[b].insert(a);
  }
  TrellisPlan plan;
  if (!order_sections(levels, std::move(coupled), plan)) return {};
  std::vector<int> turn(levels.size());
  for (size_t s = 0; s < turn.size(); ++s) turn[plan.sections[s].unit] = static_cast<int>(s);
  for (TrellisPlan::Section& section : plan.sections) {
    std::vector<int>& context = section.context;
    sort_by(context, [&](int unit) { return turn[unit]; });
    if (!context.empty()) plan.sections[turn[context[0]]].children.push_back(turn[section.unit]);
  }
  if (parts == 1) absorb_leaves(plan);
  order_back(turn, plan);
  place_messages(levels, plan);
  place_totals(plan);
  if (static_cast<double>(plan.cells) > kMaxCells) return {};
  list_couplings(parts, entries, plan);
  return std::make_unique<TrellisPlan>(std::move(plan));
}

}  // namespace stbcfsd
