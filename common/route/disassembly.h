// Takes a finished frame apart, strut by strut. Read backward, that is an order
// of printing. Taking a strut away never blocks another, so this seldom gets
// stuck where building forward would.

#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "common/route/reach.h"

namespace meltpath::route {

class Disassembly {
 public:
  // Both must outlive it.
  Disassembly(const Problem& problem, const Reach& reach);

  // Those still built, with the highest rank first.
  const std::vector<int>& left() const { return left_; }
  bool built(int edge) const { return built_[edge]; }
  void Rank(const std::vector<double>& ranks);

  // How `edge` could have been printed last: some head direction reaches it,
  // and the rest stays joined to the ground. If it can, the move ends at
  // `wanted_end`.
  std::optional<NodePair> LastMove(int edge, int wanted_end);

  void Remove(int edge);

  // For when no strut has a last move: those that only the head keeps in place.
  std::vector<int> Unreachable();
  absl::Status StuckError();

 private:
  bool Reaches(int edge, int from);
  bool FindsWayRound(int edge, int from);
  bool IsLoose(int node) const {
    return struts_[node] == 1 && !problem_.grounded[node];
  }

  const Problem& problem_;
  const Graph& graph_;
  const Reach& reach_;
  std::vector<bool> built_;
  std::vector<int> left_;
  // The same, with the highest top first.
  std::vector<int> by_top_;
  std::vector<int> struts_;
  // For each strut and direction: a strut that was found in the way, or -1.
  std::vector<int> blockers_;
  std::vector<int> seen_;
  int search_ = 0;
};

// Calls `attempt` with ranks until it has taken the frame apart. After each
// failure, what got stuck is ranked higher. `attempt` returns the moves in the
// order of removal, and fewer than all if it is stuck.
absl::StatusOr<Steps> TakeApart(
    const Problem& problem, const Reach& reach, std::vector<double> ranks,
    const std::function<absl::StatusOr<Steps>(
        Disassembly&, const std::vector<double>&)>& attempt);

// An order that keeps as close to ascending `ranks` as the head allows.
absl::StatusOr<Steps> ReachableOrder(const Problem& problem, const Reach& reach,
                                     std::vector<double> ranks);

// The height of each strut's middle.
std::vector<double> Heights(const Graph& graph);

// Such as "3-7, 3-9 and 12 more".
std::string NameStruts(const Graph& graph, const std::vector<int>& edges);

}  // namespace meltpath::route
