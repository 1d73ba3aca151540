// How CLI and OVF group a layer's exposures.

#pragma once

#include <functional>
#include <span>
#include <string>

#include "common/toolpath/toolpath.h"

namespace meltpath {

// Exposures of one feature, laser, kind, style, power and speed.
struct ScanRecord {
  std::span<const Exposure> exposures;
  const Style& style;
  // Each starts where the last one ends.
  bool joined;
  // 0 for spots, and for lines that have neither a length nor a speed of their
  // own.
  double speed_mm_s;
};

struct RecordRules {
  // Directives in it are visited, and the exposures that stand for them are
  // not.
  Syntax syntax = Syntax::kNone;
  // If given, by exposure. A pause ends a record.
  std::span<const double> pauses_s;
  // Whether a record of this style goes on where its kind or its beam changes.
  bool (*stays_whole)(const Style&) = nullptr;
};

void ForEachRecord(
    const ToolpathLayer& layer, const RecordRules& rules,
    const std::function<void(const ScanRecord&)>& visit,
    const std::function<void(const Directive&)>& visit_directive = {});

// Whether the beam stands still for a time, or is meant to.
inline bool IsSpot(const Exposure& e) {
  return e.from == e.to && (e.kind == ExposureKind::kSpot || e.duration_s > 0);
}

// Speeds come from a division, so equal ones differ in their last bits.
bool SameSpeed(double a, double b);
double SpeedMmS(const Exposure& exposure);
// As the file gave it, unless it has changed since.
double StatedSpeedMmS(const ToolpathLayer& layer, const Exposure& exposure);

// As they lie in memory.
template <typename... T>
void AppendBits(std::string& out, T... values) {
  (out.append(reinterpret_cast<const char*>(&values), sizeof values), ...);
}

}  // namespace meltpath
