#include "common/route/regions.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "common/base/disjoint_sets.h"
#include "common/route/frame_solver.h"
#include "common/route/reach.h"

namespace meltpath::route {
namespace {

// Calls visit(a, b) for each two struts that share a node.
template <typename Visit>
void ForEachJoint(const Graph& graph, const Visit& visit) {
  for (int node = 0; node < graph.nodes(); ++node) {
    for (const Link a : graph.links(node)) {
      for (const Link b : graph.links(node)) visit(a.edge, b.edge);
    }
  }
}

// Tries every sequence, and visits each set of regions only when it has found a
// better way to it.
class Sequencer {
 public:
  Sequencer(const Problem& problem, const std::vector<int>& regions)
      : problem_(problem),
        solver_(problem.graph, problem.grounded, problem.strut),
        struts_(problem.graph.nodes()) {
    members_.resize(1 + *std::max_element(regions.begin(), regions.end()));
    for (int edge = 0; edge < std::ssize(regions); ++edge)
      members_[regions[edge]].push_back(edge);
    const Reach reach(problem);
    for (const std::vector<int>& own : members_) {
      for (const std::vector<int>& other : members_) {
        blocked_.push_back(
            &own == &other
                ? 0
                : std::count_if(own.begin(), own.end(), [&](int edge) {
                    const NodePair ends = problem.graph.ends(edge);
                    return reach.Free(edge, other,
                                      reach.Open(edge, ends[0]) |
                                          reach.Open(edge, ends[1])) == 0;
                  }));
      }
    }
    Extend(0, {0, 0});
  }

  // Empty if there is none.
  const std::vector<int>& best() const { return best_; }

 private:
  // Struts that whole regions block, and then the peak sag.
  using Cost = std::pair<int, double>;

  // The region's struts in an order that can be built, if all can.
  std::optional<std::vector<int>> Standing(int region) const {
    std::vector<bool> held = problem_.grounded;
    for (size_t node = 0; node < held.size(); ++node)
      held[node] = held[node] || struts_[node] > 0;
    std::vector<int> edges = members_[region];
    for (auto rest = edges.begin(); rest != edges.end();) {
      const auto start = rest;
      for (auto edge = rest; edge != edges.end(); ++edge) {
        const NodePair ends = problem_.graph.ends(*edge);
        if (!held[ends[0]] && !held[ends[1]]) continue;
        held[ends[0]] = held[ends[1]] = true;
        std::iter_swap(edge, rest++);
      }
      if (rest == start) return std::nullopt;
    }
    return edges;
  }

  void Extend(unsigned built, Cost cost) {
    const auto [known, fresh] = costs_.emplace(built, cost);
    if (!fresh && known->second <= cost) return;
    known->second = cost;
    const int count = members_.size();
    if (std::ssize(sequence_) == count) best_ = sequence_;
    const auto choices = [&](int region) {
      int blocked = 0;
      for (int later = 0; later < count; ++later)
        blocked +=
            (built >> later & 1) == 0 ? blocked_[later * count + region] : 0;
      return blocked;
    };
    std::vector<std::pair<int, int>> next;
    for (int region = 0; region < count; ++region) {
      if ((built >> region & 1) == 0)
        next.emplace_back(cost.first + choices(region), region);
    }
    std::sort(next.begin(), next.end());
    for (const auto& [blocked, region] : next) {
      if (!best_.empty() &&
          costs_[(1U << count) - 1] <= Cost(blocked, cost.second))
        break;
      const auto edges = Standing(region);
      if (!edges) continue;
      for (const int edge : *edges) Change(edge, 1);
      sequence_.push_back(region);
      Extend(built | 1U << region,
             {blocked, std::max(cost.second, solver_.SagMm())});
      sequence_.pop_back();
      for (auto edge = edges->rbegin(); edge != edges->rend(); ++edge)
        Change(*edge, -1);
    }
  }

  void Change(int edge, int sign) {
    sign > 0 ? solver_.Add(edge) : solver_.Remove(edge);
    for (const int node : problem_.graph.ends(edge)) struts_[node] += sign;
  }

  const Problem& problem_;
  FrameSolver solver_;
  std::vector<int> struts_;
  std::vector<std::vector<int>> members_;
  // By region, and by the region that is built before it.
  std::vector<int> blocked_;
  std::map<unsigned, Cost> costs_;
  std::vector<int> sequence_;
  std::vector<int> best_;
};

}  // namespace

std::vector<int> CutIntoRegions(const Problem& problem, int most) {
  const Graph& graph = problem.graph;
  const double band_mm = 1.5 * graph.MeanLengthMm();
  const auto band = [&](int edge) {
    return std::floor(graph.Middle(edge).z / band_mm);
  };
  DisjointSets sets(graph.edges());
  ForEachJoint(graph, [&](int a, int b) {
    if (band(a) == band(b)) sets.Join(a, b);
  });
  std::map<int, std::set<int>> above;
  std::map<int, std::set<int>> below;
  ForEachJoint(graph, [&](int a, int b) {
    if (band(a) >= band(b)) return;
    above[sets.Find(a)].insert(sets.Find(b));
    below[sets.Find(b)].insert(sets.Find(a));
  });
  for (const auto& [piece, next] : above) {
    if (next.size() == 1 && below[*next.begin()].size() == 1)
      sets.Join(piece, *next.begin());
  }
  std::vector<int> regions(graph.edges());
  while (true) {
    std::map<int, int> numbers;
    int smallest = 0;
    for (int edge = 0; edge < graph.edges(); ++edge) {
      regions[edge] =
          numbers.emplace(sets.Find(edge), numbers.size()).first->second;
      if (sets.Size(edge) < sets.Size(smallest)) smallest = edge;
    }
    if (std::ssize(numbers) <= most) return regions;
    // It joins the neighbour that it shares most with, or else any other.
    std::map<int, int> shared;
    for (const auto& [root, number] : numbers)
      shared[root] = number == regions[smallest] ? -1 : 0;
    ForEachJoint(graph, [&](int a, int b) {
      if (regions[a] == regions[smallest] && regions[b] != regions[a])
        ++shared[sets.Find(b)];
    });
    sets.Join(smallest, std::max_element(shared.begin(), shared.end(),
                                         [](const auto& a, const auto& b) {
                                           return a.second < b.second;
                                         })
                            ->first);
  }
}

std::vector<int> SequenceRegions(const Problem& problem,
                                 std::vector<int> regions) {
  if (*std::max_element(regions.begin(), regions.end()) == 0) return regions;
  const std::vector<int> sequence = Sequencer(problem, regions).best();
  // Without a sequence, all become one region.
  for (int& region : regions)
    region =
        std::find(sequence.begin(), sequence.end(), region) - sequence.begin();
  return regions;
}

}  // namespace meltpath::route
