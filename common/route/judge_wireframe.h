#pragma once

#include "common/route/judge.h"

namespace meltpath::route {

// Adds sag, collisions and the head's axes to a verdict whose printing moves
// all follow edges.
absl::Status JudgeWireframe(const Problem& problem, const std::stop_token& stop,
                            Verdict& verdict);

}  // namespace meltpath::route
