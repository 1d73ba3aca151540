#include "services/planner/route/network.h"

// LEMON copies its nodes before it fills them in.
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <lemon/matching.h>
#include <lemon/network_simplex.h>
#include <lemon/smart_graph.h>

namespace meltpath::planner {

std::vector<int> CheapestMatching(int vertices, const std::vector<Arc>& edges) {
  using Graph = lemon::SmartGraph;
  Graph graph;
  for (int i = 0; i < vertices; ++i) graph.addNode();
  for (const Arc& edge : edges)
    graph.addEdge(Graph::nodeFromId(edge.from), Graph::nodeFromId(edge.to));
  Graph::EdgeMap<int64_t> weights(graph);
  for (size_t i = 0; i < edges.size(); ++i)
    weights[Graph::edgeFromId(i)] = -edges[i].cost;
  lemon::MaxWeightedPerfectMatching<Graph, Graph::EdgeMap<int64_t>> matching(
      graph, weights);
  if (!matching.run()) return {};
  std::vector<int> partners(vertices);
  for (int i = 0; i < vertices; ++i)
    partners[i] = Graph::id(matching.mate(Graph::nodeFromId(i)));
  return partners;
}

std::vector<int> CheapestFlow(const std::vector<int>& supplies,
                              const std::vector<Arc>& arcs) {
  using Graph = lemon::SmartDigraph;
  Graph graph;
  for (size_t i = 0; i < supplies.size(); ++i) graph.addNode();
  for (const Arc& arc : arcs)
    graph.addArc(Graph::nodeFromId(arc.from), Graph::nodeFromId(arc.to));
  Graph::NodeMap<int> supply(graph);
  Graph::ArcMap<int> capacity(graph);
  Graph::ArcMap<int64_t> cost(graph);
  for (size_t i = 0; i < supplies.size(); ++i)
    supply[Graph::nodeFromId(i)] = supplies[i];
  for (size_t i = 0; i < arcs.size(); ++i) {
    capacity[Graph::arcFromId(i)] = arcs[i].capacity;
    cost[Graph::arcFromId(i)] = arcs[i].cost;
  }
  lemon::NetworkSimplex<Graph, int, int64_t> simplex(graph);
  if (simplex.supplyMap(supply).upperMap(capacity).costMap(cost).run() !=
      simplex.OPTIMAL)
    return {};
  std::vector<int> flows(arcs.size());
  for (size_t i = 0; i < arcs.size(); ++i)
    flows[i] = simplex.flow(Graph::arcFromId(i));
  return flows;
}

}  // namespace meltpath::planner
