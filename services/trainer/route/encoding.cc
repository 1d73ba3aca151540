#include "services/trainer/route/encoding.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <complex>
#include <numeric>
#include <optional>

namespace meltpath::trainer {
namespace {

using Complex = std::complex<double>;
using Corners = std::array<int, 3>;

// Wound alike. Empty unless they make one sheet that has every node.
std::vector<Corners> Sheet(const Graph& graph) {
  std::vector<std::vector<int>> apexes(graph.edges());
  for (int edge = 0; edge < graph.edges(); ++edge) {
    const NodePair ends = graph.ends(edge);
    for (const Link link : graph.links(ends[0])) {
      if (graph.Find(link.node, ends[1]) >= 0)
        apexes[edge].push_back(link.node);
    }
    if (apexes[edge].size() > 2) return {};
  }
  const auto first = std::find_if(apexes.begin(), apexes.end(),
                                  [](const auto& own) { return !own.empty(); });
  if (first == apexes.end()) return {};
  std::vector<Corners> triangles;
  std::vector<bool> covered(graph.nodes());
  const auto take = [&](Corners t) {
    for (int i = 0; i < 3; ++i) {
      std::erase(apexes[graph.Find(t[i], t[(i + 1) % 3])], t[(i + 2) % 3]);
      covered[t[i]] = true;
    }
    triangles.push_back(t);
  };
  const NodePair seed = graph.ends(first - apexes.begin());
  take({seed[0], seed[1], first->front()});
  for (size_t done = 0; done < triangles.size(); ++done) {
    for (int i = 0; i < 3; ++i) {
      const int a = triangles[done][i];
      const int b = triangles[done][(i + 1) % 3];
      if (const auto& rest = apexes[graph.Find(a, b)]; !rest.empty())
        take({b, a, rest.front()});
    }
  }
  if (std::count(covered.begin(), covered.end(), false) > 0) triangles.clear();
  return triangles;
}

std::optional<std::vector<Complex>> ConformalMap(const Graph& graph,
                                                 int previous, Point3 outward) {
  const std::vector<Corners> triangles = Sheet(graph);
  if (triangles.empty()) return std::nullopt;
  Eigen::MatrixXcd energy =
      Eigen::MatrixXcd::Zero(graph.nodes(), graph.nodes());
  double facing = 0;
  for (const Corners& t : triangles) {
    const Point3 u = graph.at(t[1]) - graph.at(t[0]);
    const Point3 v = graph.at(t[2]) - graph.at(t[0]);
    const double area = Length(Cross(u, v));
    if (area < 1e-9 * Dot(u, u)) return std::nullopt;
    facing += Dot(Cross(u, v), outward);
    // The side opposite each corner, in the triangle's own plane.
    const Complex second = Length(u);
    const Complex third = Complex(Dot(u, v), area) / Length(u);
    const Complex sides[] = {third - second, -third, second};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j)
        energy(t[i], t[j]) += std::conj(sides[i]) * sides[j] / area;
    }
  }
  Eigen::VectorXcd pull = energy.col(previous);
  for (const int pinned : {0, previous}) {
    energy.row(pinned).setZero();
    energy.col(pinned).setZero();
    energy(pinned, pinned) = 1;
    pull[pinned] = pinned == 0 ? 0 : -1;
  }
  const Eigen::LLT<Eigen::MatrixXcd> factor(energy);
  if (factor.info() != Eigen::Success) return std::nullopt;
  Eigen::VectorXcd flat = factor.solve(pull);
  if (facing < 0) flat = flat.conjugate();
  return std::vector<Complex>(flat.begin(), flat.end());
}

std::vector<Complex> Projection(const Graph& graph, int previous,
                                Point3 outward) {
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (int node = 0; node < graph.nodes(); ++node) {
    const Point3 p = graph.at(node) - graph.at(0);
    spread +=
        Eigen::Vector3d(p.x, p.y, p.z) * Eigen::RowVector3d(p.x, p.y, p.z);
  }
  const Eigen::Vector3d thinnest =
      Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>()
          .computeDirect(spread)
          .eigenvectors()
          .col(0);
  Point3 normal{thinnest.x(), thinnest.y(), thinnest.z()};
  if (Dot(normal, outward) < 0) normal = -1 * normal;
  const Point3 ahead = graph.at(0) - graph.at(previous);
  const Point3 left = Cross(normal, ahead);
  std::vector<Complex> flat;
  for (int node = 0; node < graph.nodes(); ++node) {
    const Point3 p = graph.at(node) - graph.at(0);
    flat.push_back(Complex(Dot(p, ahead), Dot(p, left) - Dot(ahead, left)) /
                   Dot(ahead, ahead));
  }
  return flat;
}

}  // namespace

std::vector<Point> Flatten(const Graph& graph, int previous, Point3 outward) {
  std::optional<std::vector<Complex>> flat =
      ConformalMap(graph, previous, outward);
  if (!flat) flat = Projection(graph, previous, outward);
  std::vector<Point> points;
  for (const Complex z : *flat) points.push_back({z.real(), z.imag()});
  return points;
}

double Similarity(const State& a, const State& b) {
  double sum = 0;
  const auto place = [](auto entry, const State& state) {
    return entry == state.entries.end() ? std::pair(INT_MAX, 0)
                                        : std::pair(entry->row, entry->column);
  };
  for (auto x = a.entries.begin(), y = b.entries.begin();
       x != a.entries.end() || y != b.entries.end();) {
    const bool from_a = place(x, a) <= place(y, b);
    const bool from_b = place(y, b) <= place(x, a);
    for (int plane = 0; plane < kPlanes; ++plane) {
      const double difference =
          (from_a ? x->values[plane] : 0) - (from_b ? y->values[plane] : 0);
      sum += 2 * difference * difference;
    }
    x += from_a ? 1 : 0;
    y += from_b ? 1 : 0;
  }
  return 1 / (1 + 0.2 * std::sqrt(sum));
}

Encoder::Encoder(const route::Lookahead& ahead) : local_(ahead.local) {
  const Graph& graph = local_.graph();
  const route::Walk& walk = ahead.walk;
  const std::vector<int>& trail = walk.trail();
  for (size_t back = 1; back <= 2 && back < trail.size(); ++back) {
    history_[2 - back] = local_.LocalEdge(walk.problem().graph.Find(
        trail[trail.size() - back], trail[trail.size() - back - 1]));
  }
  const int previous = history_[1] >= 0 ? graph.Other(history_[1], 0) : 1;
  // A wire-frame's shell is seen from outside, and a layer from above.
  const Point3 from_start = graph.at(0) - walk.problem().graph.Middle(0);
  const std::vector<Point> flat = Flatten(
      graph, previous,
      walk.problem().process == route::Process::kWireframe ? from_start
                                                           : route::kUp);

  std::vector<int> order(graph.nodes());
  std::iota(order.begin(), order.end(), 0);
  // Rounded, so that noise does not shuffle a row of nodes.
  const auto key = [&](int node) {
    return std::pair(std::round(4 * flat[node].y), flat[node].x);
  };
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return key(a) < key(b); });
  rows_.resize(order.size());
  for (int row = 0; row < graph.nodes(); ++row) rows_[order[row]] = row;

  double longest_mm = 0;
  std::vector<std::pair<std::pair<int, int>, int>> places;
  for (int edge = 0; edge < graph.edges(); ++edge) {
    longest_mm = std::max(longest_mm, graph.LengthMm(edge));
    places.emplace_back(
        std::minmax(rows_[graph.ends(edge)[0]], rows_[graph.ends(edge)[1]]),
        edge);
  }
  std::sort(places.begin(), places.end());
  start_.nodes = graph.nodes();
  entries_.resize(places.size());
  passes_.resize(places.size());
  for (const auto& [place, edge] : places) {
    entries_[edge] = start_.entries.size();
    passes_[edge] = graph.LengthMm(edge) / longest_mm / walk.problem().passes();
    const float value = passes_[edge] * walk.PassesLeft(local_.WholeEdge(edge));
    start_.entries.push_back(
        {place.first, place.second, {value, value, value}});
  }
}

State Encoder::Encode(std::span<const Link> moves) const {
  State state = start_;
  std::array<int, 2> history = history_;
  for (const Link move : moves) {
    history = {history[1], local_.LocalEdge(move.edge)};
    for (float& value : state.entries[entries_[history[1]]].values)
      value -= passes_[history[1]];
  }
  for (int back = 1; back < kPlanes; ++back) {
    const int edge = history[2 - back];
    for (int plane = back; edge >= 0 && plane < kPlanes; ++plane)
      state.entries[entries_[edge]].values[plane] += passes_[edge];
  }
  return state;
}

}  // namespace meltpath::trainer
