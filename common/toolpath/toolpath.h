// A toolpath as the machine runs it: exposures in time order.

#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/base/region.h"

namespace meltpath {

enum class ExposureKind : uint8_t {
  kHatch,
  kContour,
  kSupport,
  kBuildUp,
  kSpot,
  // Hatches over powder, and under powder, where a plan gives them a beam of
  // their own.
  kDownskin,
  kUpskin
};

inline bool IsHatch(ExposureKind kind) {
  return kind == ExposureKind::kHatch || kind == ExposureKind::kDownskin ||
         kind == ExposureKind::kUpskin;
}

// How a scan file groups its lines.
enum class RecordShape : uint8_t {
  kAny,    // Contours are joined up, and all else is not.
  kLines,  // Apart.
  kOpen,   // Joined up, enclosing nothing.
  kOuter,
  kHole
};

// Where in the part a line lies, beyond its kind. The numbers are OVF's.
struct Role {
  enum Border : uint8_t { kNoBorder, kContour, kTransition };
  enum Skin : uint8_t { kNoSkin, kDownskin, kUpskin };
  enum Hull : uint8_t { kOuterHull, kCore, kMiddleHull };

  Border border = kNoBorder;
  Skin skin = kNoSkin;
  Hull hull = kOuterHull;

  auto operator<=>(const Role&) const = default;
};

// What the scanner does between marks. timeline.h says how long that takes.
struct Motion {
  // 0 leaves it to the layer.
  double jump_mm_s = 0;
  double jump_delay_s = 0;
  double mark_delay_s = 0;
  double polygon_delay_s = 0;
  // With skywriting, the mirrors start before a mark and run on after it.
  double run_in_s = 0;
  double run_out_s = 0;
  // They do so at a corner too, if the cosine of its turn is below this.
  double corner_cosine = 0;
  // The least that a jump takes.
  double turn_s = 0;

  bool delays() const {
    return jump_delay_s + mark_delay_s + polygon_delay_s + run_in_s +
               run_out_s + turn_s >
           0;
  }
  bool operator==(const Motion&) const = default;
};

// What a file says of its exposures, beyond the columns of path.csv.
struct Style {
  int part = 1;
  RecordShape shape = RecordShape::kAny;
  // False where a default stands in for what the file does not give.
  bool has_power = true;
  bool has_speed = true;
  // What a machine may act on. Exposures change places only if these are the
  // same. common/formats/settings.h has the names, and those of the tags.
  std::map<std::string, std::string> settings;
  // What only says how to write a record again in its own format.
  std::map<std::string, std::string> tags;
  // As the file gives it, which a line without length cannot show; or else 0.
  double speed_mm_s = 0;
  Role role;
  Motion motion;
  bool has_jump = true;
  // It is a further pass over lines that the file has only once.
  bool repeat = false;

  // Whether its record is one polyline, rather than lines that lie apart.
  bool joined() const {
    return shape != RecordShape::kAny && shape != RecordShape::kLines;
  }
  bool operator==(const Style&) const = default;
};

// One row of path.csv. A gap in time before it is a jump or a pause.
struct Exposure {
  // Numbers the island, stripe, line or contour within the layer, from 0.
  int feature = 0;
  ExposureKind kind = ExposureKind::kHatch;
  Point from;
  Point to;
  // From the start of the layer.
  double start_s = 0;
  double duration_s = 0;
  double power_w = 0;
  double sigma_mm = 0;
  // An index into the layer's styles, if it has any.
  int style = 0;
  // From 0. Each laser has a clock of its own.
  int laser = 0;

  double end_s() const { return start_s + duration_s; }
  bool operator==(const Exposure&) const = default;
};

inline bool HasLength(const Exposure& exposure) {
  return exposure.from != exposure.to;
}

// When the last laser ends. It looks at every exposure.
inline double EndSeconds(std::span<const Exposure> path) {
  double end_s = 0;
  for (const Exposure& e : path) end_s = std::max(end_s, e.end_s());
  return end_s;
}

// The language of a file, in which alone its directives can be written.
enum class Syntax : uint8_t { kNone, kCli, kIlt, kOvf, kObp };

// A piece of a file that stays in its place, byte for byte: a pause, a curve,
// or a command that Meltpath does not know. No exposure is moved past one.
struct Directive {
  enum class Kind : uint8_t {
    kRecord,
    // An OVF plane's own fields, or the start of an ILT member's share of the
    // layer.
    kLayer,
    // The beam's settings at this place, in a CLI file whose later settings are
    // all directives. An inherited one is needed only if the file is to start
    // here.
    kState,
    kInheritedState,
    // Time with the beam off, which a writer may express in a way of its own.
    kIdle
  };
  // What it might govern, and what must therefore stay as it is.
  enum class Reach : uint8_t {
    kPlace,
    // The record before it, and the one after it.
    kRecords,
    // Those, and the rest of the layer.
    kRest
  };

  Syntax syntax = Syntax::kNone;
  Kind kind = Kind::kRecord;
  Reach reach = Reach::kPlace;
  // What other formats lose with it, such as "arcs". Empty if they lose
  // nothing.
  std::string name;
  std::string bytes;
  // How long it keeps a laser idle.
  double pause_s = 0;
  int laser = 0;
  // Its number among the records of its OVF plane.
  int number = -1;
  // The exposure that it comes before, and how many from there on only stand
  // for it.
  size_t before = 0;
  size_t covers = 0;

  bool operator==(const Directive&) const = default;
};

struct ToolpathLayer {
  // Counts from 1.
  int number = 0;
  // Of the layer's top.
  double z_mm = 0;
  // In the order of the file, which is that of time for each laser.
  std::vector<Exposure> exposures;
  std::vector<Style> styles;
  // For telling pauses from jumps, where the times alone cannot.
  std::optional<double> jump_mm_s;
  // In their order.
  std::vector<Directive> directives;

  const Style& StyleOf(const Exposure& exposure) const {
    static const Style kPlain;
    return styles.empty() ? kPlain : styles[exposure.style];
  }

  // With what its kind implies.
  Role RoleOf(const Exposure& exposure) const {
    Role role = StyleOf(exposure).role;
    if (exposure.kind == ExposureKind::kContour &&
        role.border == Role::kNoBorder)
      role.border = Role::kContour;
    if (exposure.kind == ExposureKind::kDownskin) role.skin = Role::kDownskin;
    if (exposure.kind == ExposureKind::kUpskin) role.skin = Role::kUpskin;
    return role;
  }

  bool operator==(const ToolpathLayer&) const = default;
};

}  // namespace meltpath
