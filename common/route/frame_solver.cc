#include "common/route/frame_solver.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>
#include <cstring>
#include <numbers>

#include "common/base/wide.h"

namespace meltpath::route {
namespace {

constexpr int kDofs = 6;
constexpr double kGravity = 9.8;
// A spring of 1 N/mm and 100 N mm is of the order of a strut, so that taking it
// away costs few digits.
constexpr std::array<double, kDofs> kSpringRoots = {1, 1, 1, 10, 10, 10};

using Six = std::array<double, kDofs>;

// By approximate minimum degree.
std::vector<int> EliminationPlaces(const Graph& graph,
                                   const std::vector<bool>& grounded) {
  std::vector<int> places(graph.nodes(), -1);
  int count = 0;
  for (int node = 0; node < graph.nodes(); ++node) {
    if (!grounded[node]) places[node] = count++;
  }
  if (count == 0) return places;
  std::vector<Eigen::Triplet<double>> entries;
  for (int node = 0; node < graph.nodes(); ++node) {
    if (grounded[node]) continue;
    entries.emplace_back(places[node], places[node], 1);
    for (const Link link : graph.links(node)) {
      if (!grounded[link.node])
        entries.emplace_back(places[node], places[link.node], 1);
    }
  }
  Eigen::SparseMatrix<double> pattern(count, count);
  pattern.setFromTriplets(entries.begin(), entries.end());
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(pattern, order);
  const Eigen::PermutationMatrix<Eigen::Dynamic> inverse = order.inverse();
  for (int& place : places) {
    if (place >= 0) place = inverse.indices()[place];
  }
  return places;
}

std::vector<std::vector<int>> FilledRows(const Graph& graph,
                                         const std::vector<int>& places) {
  std::vector<std::vector<int>> rows(
      places.size() - std::count(places.begin(), places.end(), -1));
  for (int edge = 0; edge < graph.edges(); ++edge) {
    const auto [low, high] =
        std::minmax(places[graph.ends(edge)[0]], places[graph.ends(edge)[1]]);
    if (low >= 0) rows[low].push_back(high);
  }
  for (int place = 0; place < std::ssize(rows); ++place) {
    std::vector<int>& own = rows[place];
    own.push_back(place);
    std::sort(own.begin(), own.end());
    own.erase(std::unique(own.begin(), own.end()), own.end());
    if (own.size() > 2)
      rows[own[1]].insert(rows[own[1]].end(), own.begin() + 2, own.end());
  }
  return rows;
}

// One column of L against the six vectors, which lie `stride` apart.
MP_WIDE void SweepColumn(const Six& p, const Six& gamma, int first, int stride,
                         double* __restrict column, double* __restrict w) {
  MP_NO_OVERLAP
  for (int row = first; row < stride; ++row) {
    double entry = column[row];
    for (int k = 0; k < kDofs; ++k) {
      const double rest = w[k * stride + row] - p[k] * entry;
      w[k * stride + row] = rest;
      entry += gamma[k] * rest;
    }
    column[row] = entry;
  }
}

// The six columns' products with `x`, below the node's own rows.
MP_WIDE Six ColumnSums(const double* columns, const double* x, int length) {
  double strands[kDofs][4] = {};
  int row = kDofs;
  for (; row + 4 <= length; row += 4) {
    for (int c = 0; c < kDofs; ++c) {
      for (int i = 0; i < 4; ++i)
        strands[c][i] += columns[c * length + row + i] * x[row + i];
    }
  }
  Six sums{};
  for (int c = 0; c < kDofs; ++c) {
    sums[c] = (strands[c][0] + strands[c][1]) + (strands[c][2] + strands[c][3]);
    for (int rest = row; rest < length; ++rest)
      sums[c] += columns[c * length + rest] * x[rest];
  }
  return sums;
}

MP_WIDE void CombineColumns(const double* __restrict columns,
                            const Six& weights, int length,
                            double* __restrict sum) {
  for (int row = 0; row < length; ++row) {
    double value = 0;
    for (int c = 0; c < kDofs; ++c)
      value += columns[c * length + row] * weights[c];
    sum[row] = value;
  }
}

void Gather(const std::vector<int>& rows, const std::vector<double>& whole,
            double* part) {
  for (const int row : rows) {
    std::memcpy(part, &whole[kDofs * row], sizeof(Six));
    part += kDofs;
  }
}

}  // namespace

StrutModes ModesOf(Point3 from, Point3 to, const Strut& strut) {
  const double length = Length(to - from);
  const Point3 along = 1 / length * (to - from);
  Point3 side = Cross(along, std::abs(along.z) < 0.9 ? kUp : Point3{1, 0, 0});
  side = 1 / Length(side) * side;
  const double area =
      std::numbers::pi / 4 * strut.diameter_mm * strut.diameter_mm;
  const double inertia = area * strut.diameter_mm * strut.diameter_mm / 16;
  StrutModes modes{};
  auto* mode = modes.begin();
  const auto add = [&](double stiffness, Point3 shift, Point3 first_turn,
                       Point3 second_turn) {
    auto* value = (mode++)->begin();
    for (const Point3 p : {-1 * shift, first_turn, shift, second_turn}) {
      for (const double part : {p.x, p.y, p.z})
        *value++ = std::sqrt(stiffness) * part;
    }
  };
  add(strut.modulus_mpa * area / length, along, {}, {});
  add(strut.shear_modulus_mpa * 2 * inertia / length, {}, -1 * along, along);
  const double bending = strut.modulus_mpa * inertia / length;
  for (const Point3 axis : {side, Cross(along, side)}) {
    // The ends turn against each other, or both against the chord.
    add(bending, {}, axis, -1 * axis);
    add(3 * bending, -2 / length * Cross(axis, along), axis, axis);
  }
  return modes;
}

double WeightN(double length_mm, const Strut& strut) {
  return 1e-9 * kGravity * strut.density_kg_m3 * length_mm * std::numbers::pi /
         4 * strut.diameter_mm * strut.diameter_mm;
}

int64_t FrameSolver::FactorSize(const Graph& graph,
                                const std::vector<bool>& grounded) {
  int64_t size = 0;
  for (const auto& rows : FilledRows(graph, EliminationPlaces(graph, grounded)))
    size += kDofs * kDofs * rows.size();
  return size;
}

FrameSolver::FrameSolver(const Graph& graph, const std::vector<bool>& grounded,
                         const Strut& strut)
    : graph_(graph),
      strut_(strut),
      places_(EliminationPlaces(graph, grounded)),
      rows_(FilledRows(graph, places_)),
      struts_(rows_.size()),
      stale_(rows_.size()),
      loads_(kDofs * rows_.size()),
      forward_(loads_),
      solution_(loads_) {
  change_.fill(loads_);
  for (const std::vector<int>& rows : rows_) {
    const size_t length = kDofs * rows.size();
    std::vector<double>& columns = columns_.emplace_back(kDofs * length);
    for (int c = 0; c < kDofs; ++c) {
      columns[c * length + c] = 1;
      pivots_.push_back(kSpringRoots[c] * kSpringRoots[c]);
    }
    gathered_.resize(std::max(gathered_.size(), kDofs * length));
  }
}

void FrameSolver::Apply(int place, int sign) {
  Six weights{};
  for (int c = 0; c < kDofs; ++c)
    weights[c] = sign * forward_[kDofs * place + c];
  CombineColumns(columns_[place].data(), weights, kDofs * rows_[place].size(),
                 gathered_.data());
  const double* sum = gathered_.data();
  for (const int row : rows_[place]) {
    for (int c = 0; c < kDofs; ++c) loads_[kDofs * row + c] += *sum++;
  }
}

void FrameSolver::Modify(int place, int sign) {
  Six alpha = {1, 1, 1, 1, 1, 1};
  for (; place >= 0; place = rows_[place].size() > 1 ? rows_[place][1] : -1) {
    const auto touches = [&](const std::vector<double>& w) {
      return std::any_of(&w[kDofs * place], &w[kDofs * place] + kDofs,
                         [](double value) { return value != 0; });
    };
    if (std::none_of(change_.begin(), change_.end(), touches)) continue;
    if (!stale_[place]) Apply(place, 1);
    stale_[place] = true;
    const std::vector<int>& rows = rows_[place];
    const int length = kDofs * rows.size();
    double* w = gathered_.data();
    for (int k = 0; k < kDofs; ++k) Gather(rows, change_[k], w + k * length);
    for (int c = 0; c < kDofs; ++c) {
      double& pivot = pivots_[kDofs * place + c];
      Six p{};
      Six gamma{};
      for (int k = 0; k < kDofs; ++k) {
        p[k] = std::exchange(w[k * length + c], 0);
        const double scaled = alpha[k] * pivot + sign * p[k] * p[k];
        const double next = scaled / pivot;
        gamma[k] = sign * p[k] / scaled;
        pivot = scaled / alpha[k];
        alpha[k] = next;
      }
      SweepColumn(p, gamma, c + 1, length, &columns_[place][c * length], w);
    }
    for (std::vector<double>& vector : change_) {
      for (const int row : rows) {
        std::memcpy(&vector[kDofs * row], w, sizeof(Six));
        w += kDofs;
      }
    }
  }
}

void FrameSolver::HoldNode(int place, int sign) {
  for (int k = 0; k < kDofs; ++k)
    change_[k][kDofs * place + k] = kSpringRoots[k];
  Modify(place, sign);
}

void FrameSolver::Change(int edge, int sign) {
  const NodePair ends = graph_.ends(edge);
  const NodePair places = {places_[ends[0]], places_[ends[1]]};
  const int first = places[0] < 0 || places[1] < 0
                        ? std::max(places[0], places[1])
                        : std::min(places[0], places[1]);
  // The matrix stays positive definite if what is added comes first.
  for (const int place : places) {
    if (place >= 0 && sign < 0 && --struts_[place] == 0) HoldNode(place, 1);
  }
  const StrutModes modes =
      ModesOf(graph_.at(ends[0]), graph_.at(ends[1]), strut_);
  for (int end = 0; end < 2; ++end) {
    if (places[end] < 0) continue;
    for (int k = 0; k < kDofs; ++k)
      std::copy_n(&modes[k][kDofs * end], kDofs,
                  &change_[k][kDofs * places[end]]);
    loads_[kDofs * places[end] + 2] -=
        sign * WeightN(graph_.LengthMm(edge), strut_) / 2;
  }
  Modify(first, sign);
  for (const int place : places) {
    if (place >= 0 && sign > 0 && struts_[place]++ == 0) HoldNode(place, -1);
  }
}

// Springs hold every node until the end, so the struts may come in any order.
void FrameSolver::AddAll() {
  for (int& struts : struts_) ++struts;
  std::vector<std::pair<int, int>> edges;
  edges.reserve(graph_.edges());
  for (int edge = 0; edge < graph_.edges(); ++edge) {
    edges.emplace_back(
        -std::min(places_[graph_.ends(edge)[0]], places_[graph_.ends(edge)[1]]),
        edge);
  }
  // From the root of the tree down, many columns are still empty.
  std::sort(edges.begin(), edges.end());
  for (const auto& edge : edges) Add(edge.second);
  for (int place = 0; place < std::ssize(struts_); ++place) {
    if (--struts_[place] > 0) HoldNode(place, -1);
  }
}

double FrameSolver::SagMm() {
  const int count = rows_.size();
  for (int place = 0; place < count; ++place) {
    double* y = &forward_[kDofs * place];
    const double* load = &loads_[kDofs * place];
    if (!stale_[place]) {
      if (std::all_of(load, load + kDofs,
                      [](double value) { return value == 0; }))
        continue;
      Apply(place, 1);
    }
    stale_[place] = false;
    const int length = kDofs * rows_[place].size();
    for (int row = 0; row < kDofs; ++row) {
      y[row] = load[row];
      for (int c = 0; c < row; ++c)
        y[row] -= columns_[place][c * length + row] * y[c];
    }
    Apply(place, -1);
    std::fill_n(&loads_[kDofs * place], kDofs, 0);
  }
  double most = 0;
  for (int place = count - 1; place >= 0; --place) {
    double* x = &solution_[kDofs * place];
    std::fill_n(x, kDofs, 0);
    if (struts_[place] == 0) continue;
    const int length = kDofs * rows_[place].size();
    const double* columns = columns_[place].data();
    Gather(rows_[place], solution_, gathered_.data());
    const Six sums = ColumnSums(columns, gathered_.data(), length);
    for (int c = kDofs - 1; c >= 0; --c) {
      x[c] = forward_[kDofs * place + c] / pivots_[kDofs * place + c] - sums[c];
      for (int row = c + 1; row < kDofs; ++row)
        x[c] -= columns[c * length + row] * x[row];
    }
    most = std::max(most, x[0] * x[0] + x[1] * x[1] + x[2] * x[2]);
  }
  return std::sqrt(most);
}

Point3 FrameSolver::DisplacementMm(int node) const {
  if (places_[node] < 0) return {};
  const double* x = &solution_[kDofs * places_[node]];
  return {x[0], x[1], x[2]};
}

}  // namespace meltpath::route
