#include "services/planner/route/fibre_search.h"

#include <algorithm>
#include <tuple>

#include "common/base/disjoint_sets.h"
#include "common/route/judge.h"
#include "services/planner/route/network.h"

namespace meltpath::planner {
namespace {

// Costs are whole numbers, with this many to a mean edge.
constexpr double kUnitsPerEdge = 1e6;
// Of a sharp turn's cost.
constexpr double kModerateShare = 0.005;
// Turning straight back folds the fibre.
constexpr double kReversalShare = 2;

// End 4 e + 2 p + s is side s of pass p of edge e. The last two are the
// stroke's own ends, and may pair with any other.
class Pairing {
 public:
  Pairing(const Graph& graph, double sharp_turn_cost)
      : graph_(graph),
        loose_(4 * graph.edges()),
        sharp_(sharp_turn_cost * kUnitsPerEdge),
        ends_at_(graph.nodes()) {
    const double units_per_mm = kUnitsPerEdge / graph.MeanLengthMm();
    const auto half = [&](int end) {
      return end & 2 ? std::llround(graph.LengthMm(end / 4) * units_per_mm / 2)
                     : 0;
    };
    std::vector<Arc> arcs = {{loose_, loose_ + 1, 1}};
    for (int end = 0; end < loose_; ++end) {
      for (const int other : ends_at_[NodeOf(end)])
        arcs.push_back(
            {other, end, TurnCost(other, end) + half(other) + half(end)});
      ends_at_[NodeOf(end)].push_back(end);
      if (end % 4 == 3) arcs.push_back({end - 1, end, 0});
      for (const int tip : {loose_, loose_ + 1})
        arcs.push_back({end, tip, half(end)});
    }
    partners_ = CheapestMatching(loose_ + 2, arcs);
    for (std::vector<int>& ends : ends_at_)
      std::erase_if(ends, [&](int end) { return !Used(end); });
  }

  // As Kruskal joins trees. A splice changes the prices at its node, so those
  // are looked at again.
  void JoinLoops() {
    DisjointSets loops(loose_ + 2);
    for (int end = 0; end < loose_ + 2; ++end) {
      loops.Join(end, end ^ 1);
      loops.Join(end, partners_[end]);
    }
    std::vector<Splice> heap;
    const auto offer = [&](int node) {
      const Splice splice = CheapestSplice(node, loops);
      if (splice.a < 0) return;
      heap.push_back(splice);
      std::push_heap(heap.begin(), heap.end(), std::greater());
    };
    for (int node = 0; node < graph_.nodes(); ++node) offer(node);
    while (!heap.empty()) {
      std::pop_heap(heap.begin(), heap.end(), std::greater());
      const Splice splice = heap.back();
      heap.pop_back();
      if (loops.Join(splice.a, splice.b)) {
        Pair(partners_[splice.a], partners_[splice.b]);
        Pair(splice.a, splice.b);
      }
      offer(NodeOf(splice.a));
    }
  }

  route::Steps Stroke() const {
    route::Steps steps;
    for (int end = partners_[loose_]; end < loose_; end = partners_[end ^ 1])
      steps.push_back({NodeOf(end), NodeOf(end ^ 1)});
    return steps;
  }

  // A matching that is all loops is opened at its worst turn.
  void Open() {
    if (partners_[loose_] != loose_ + 1) return;
    int worst = 0;
    for (int end = 0; end < loose_; ++end) {
      if (Used(end) &&
          TurnCost(end, partners_[end]) > TurnCost(worst, partners_[worst]))
        worst = end;
    }
    Pair(partners_[worst], loose_ + 1);
    Pair(worst, loose_);
  }

 private:
  // Pairs a with b, and their partners with each other.
  struct Splice {
    int64_t cost = INT64_MAX;
    int a = -1;
    int b = -1;

    bool operator>(const Splice& other) const {
      return std::tie(cost, a) > std::tie(other.cost, other.a);
    }
  };

  int NodeOf(int end) const { return graph_.ends(end / 4)[end & 1]; }
  bool Used(int end) const { return partners_[end] != (end ^ 1); }

  void Pair(int a, int b) {
    partners_[a] = b;
    partners_[b] = a;
  }

  int64_t TurnCost(int a, int b) const {
    if (a >= loose_ || b >= loose_ || sharp_ == 0) return 0;
    const double turn_deg =
        route::TurnDeg(graph_, NodeOf(a ^ 1), NodeOf(a), NodeOf(b ^ 1));
    return sharp_ * (a / 4 == b / 4                       ? kReversalShare
                     : turn_deg > route::kSharpTurnDeg    ? 1
                     : turn_deg > route::kModerateTurnDeg ? kModerateShare
                                                          : 0);
  }

  Splice CheapestSplice(int node, DisjointSets& loops) const {
    Splice best;
    for (const int a : ends_at_[node]) {
      for (const int b : ends_at_[node]) {
        if (loops.Find(a) == loops.Find(b)) continue;
        const int64_t cost =
            TurnCost(a, b) + TurnCost(partners_[a], partners_[b]) -
            TurnCost(a, partners_[a]) - TurnCost(b, partners_[b]);
        if (cost < best.cost) best = {cost, a, b};
      }
    }
    return best;
  }

  const Graph& graph_;
  const int loose_;
  const double sharp_;
  std::vector<std::vector<int>> ends_at_;
  std::vector<int> partners_;
};

}  // namespace

route::Steps SearchFibre(const Graph& graph, double sharp_turn_cost) {
  Pairing pairing(graph, sharp_turn_cost);
  pairing.Open();
  pairing.JoinLoops();
  return pairing.Stroke();
}

// Without turns, only the second passes need ends. Those at a node pair off,
// with one more if the node is odd.
double ShortestWalkMm(const Graph& graph) {
  const double units_per_mm = kUnitsPerEdge / graph.MeanLengthMm();
  const int tip = 2 * graph.edges();
  int vertices = tip + 2;
  std::vector<Arc> arcs = {{tip, tip + 1, 0}};
  const auto half = [&](int end) {
    return end < tip ? std::llround(graph.LengthMm(end / 2) * units_per_mm / 2)
                     : 0;
  };
  for (int edge = 0; edge < graph.edges(); ++edge)
    arcs.push_back({2 * edge, 2 * edge + 1, 0});
  for (int node = 0; node < graph.nodes(); ++node) {
    std::vector<int> ends;
    for (const Link link : graph.links(node))
      ends.push_back(2 * link.edge +
                     (graph.ends(link.edge)[1] == node ? 1 : 0));
    if (ends.size() % 2 == 1) {
      arcs.insert(arcs.end(), {{vertices, tip, 0}, {vertices, tip + 1, 0}});
      ends.push_back(vertices++);
    }
    for (size_t i = 0; i < ends.size(); ++i) {
      for (size_t j = 0; j < i; ++j)
        arcs.push_back({ends[i], ends[j], half(ends[i]) + half(ends[j])});
    }
  }
  const std::vector<int> partners = CheapestMatching(vertices, arcs);
  double length_mm = 0;
  for (int edge = 0; edge < graph.edges(); ++edge)
    length_mm +=
        graph.LengthMm(edge) * (partners[2 * edge] == 2 * edge + 1 ? 1 : 2);
  return length_mm;
}

}  // namespace meltpath::planner
