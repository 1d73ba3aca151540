#include "common/formats/track_file.h"

#include <algorithm>
#include <utility>

#include "common/formats/track_units.h"
#include "common/geometry/mesh.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/units.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

// A larger number in the column of powers is hardly a factor.
constexpr double kMostPowerFactor = 10;
// A path that stays nearer to the origin, or goes farther from it, was not
// written in the unit that it is read in.
constexpr Range kLikelyReachMm{0.1, 800};

// In mm, s and W.
struct TrackRow {
  double mode;
  Point3 to;
  double power_w;
  // A line's speed, or a spot's time.
  double pace;
};

// As the file has it.
absl::Status CheckRow(std::span<const double> row) {
  const double mode = row[kTrackMode];
  const double pace = row[kTrackPace];
  if (mode != 0 && mode != 1) {
    return BadInput("the mode is {}; use 0 for a line or 1 for a spot", mode);
  }
  if (mode == 0 && pace <= 0) {
    return BadInput("the speed is {}; a line needs a speed above zero", pace);
  }
  if (pace < 0) {
    return BadInput("the time is {}; a spot cannot go back in time", pace);
  }
  if (row[kTrackPower] < 0) return BadInput("the power is negative");
  return absl::OkStatus();
}

class Tracker {
 public:
  Tracker(double sigma_mm, const LayerVisitor& visit)
      : sigma_mm_(sigma_mm), visit_(visit) {}

  bool done() const { return done_; }
  bool starts_at_origin() const { return starts_at_origin_; }

  absl::Status Take(const TrackRow& row) {
    const Point3 to = row.to;
    const bool line = row.mode == 0;
    const Point3 from = line ? at_ : to;
    const double seconds = line ? Length(to - from) / row.pace : row.pace;
    if (row.power_w > 0 && seconds > 0) {
      starts_at_origin_ |= line && !moved_;
      if (from.z != to.z) {
        return BadInput("a powered line climbs from z = {} to {} mm", from.z,
                        to.z);
      }
      MP_RETURN_IF_ERROR(CheckRange("z", to.z, kCoordinateRangeMm));
      if (to.z != layer_.z_mm) EndLayer();
      if (layer_.number > kMaxLayers)
        return BadInput("there are more layers than the limit of {}",
                        kMaxLayers);
      layer_.z_mm = to.z;
      const Exposure exposure{
          .feature = static_cast<int>(layer_.exposures.size()),
          .kind = line ? ExposureKind::kHatch : ExposureKind::kSpot,
          .from = {from.x, from.y},
          .to = {to.x, to.y},
          .start_s = now_s_,
          .duration_s = seconds,
          .power_w = row.power_w,
          .sigma_mm = sigma_mm_};
      MP_RETURN_IF_ERROR(AppendChecked(exposure, layer_));
    }
    at_ = to;
    moved_ = true;
    now_s_ += seconds;
    return absl::OkStatus();
  }

  void EndLayer() {
    if (layer_.exposures.empty() || done_) return;
    const Exposure& last = layer_.exposures.back();
    now_s_ = std::max(now_s_ - last.end_s(), 0.0);
    const int next = layer_.number + 1;
    done_ = !visit_(std::exchange(layer_, {next}));
  }

 private:
  double sigma_mm_;
  const LayerVisitor& visit_;
  ToolpathLayer layer_{1};
  Point3 at_;
  double now_s_ = 0;
  bool moved_ = false;
  bool starts_at_origin_ = false;
  bool done_ = false;
};

class TrackFileReader {
 public:
  TrackFileReader(const ScanDefaults& defaults, const LayerVisitor& visit)
      : defaults_(defaults), tracker_(defaults.sigma_mm, visit) {}

  absl::Status Take(std::string_view line, bool& done) {
    // This is how adamantine ends a path.
    if (Trim(line) == "SCAN_PATH_END") {
      ended_ = true;
      return absl::OkStatus();
    }
    MP_ASSIGN_OR_RETURN(const auto row, rows_.Take(line));
    if (row.empty()) return absl::OkStatus();
    if (rows_.rows() == 1) MP_RETURN_IF_ERROR(Start());
    if (ended_) {
      ++left_out_;
      return absl::OkStatus();
    }
    ended_ = rows_.rows() == rows_.declared_rows();
    MP_RETURN_IF_ERROR(CheckRow(row));
    absl::Status status = tracker_.Take(Convert(row));
    done = tracker_.done();
    if (status.ok() || !HasUnlikelyReach()) return status;
    return BadInput("{}. {}", std::string(status.message()), DoubtOfLengths());
  }

  absl::StatusOr<ScanFacts> Finish() {
    if (rows_.rows() == 0) return BadInput("the path has no rows");
    if (units_.source == TrackUnits::Source::kAssumed && reach_mm_ > 0 &&
        reach_mm_ < kLikelyReachMm.low) {
      return BadInput("the whole path lies within {:.3g} mm of the origin. {}",
                      reach_mm_, DoubtOfLengths());
    }
    const bool whole = !tracker_.done();
    tracker_.EndLayer();
    const bool factor = units_.power == TrackUnits::Power::kFactor;
    ScanFacts facts{.format = !factor                ? "additivefoam"
                              : units_.mm[0] == 1000 ? "adamantine"
                                                     : "3dthesis",
                    .used_power = factor,
                    .used_sigma = true,
                    .warnings = rows_.warnings()};
    AddDoubts(whole);
    facts.warnings.insert(facts.warnings.end(), warnings_.begin(),
                          warnings_.end());
    return facts;
  }

 private:
  absl::Status Start() {
    if (!rows_.has_titles())
      return BadInput(
          "a header is missing; the programs that read such a path skip its "
          "first line");
    if (rows_.declared_rows() == 0)
      return BadInput("the count of rows above the header is 0; correct it");
    MP_ASSIGN_OR_RETURN(units_,
                        TrackUnitsOf(rows_, defaults_.track_format, warnings_));
    return absl::OkStatus();
  }

  // Metres go with watts. Otherwise the first power has to tell.
  void SettlePower(double first) {
    const bool metres = units_.mm[0] == 1000;
    const bool watts = metres || first > kMostPowerFactor;
    units_.power =
        watts ? TrackUnits::Power::kWatts : TrackUnits::Power::kFactor;
    if (metres && first > kMostPowerFactor) return;
    warnings_.push_back(fmt::format(
        "The column of powers has no unit, and starts with {}. It is read as "
        "{}; to say otherwise, head it {}.",
        first, watts ? "watts" : "a factor on power_w",
        watts ? "Pmod" : "Power(W)"));
  }

  TrackRow Convert(std::span<const double> row) {
    const double power = row[kTrackPower] * units_.power_scale;
    if (power > 0 && units_.power == TrackUnits::Power::kEither)
      SettlePower(power);
    most_power_ = std::max(most_power_, power);
    const Point3 to{Tidied(units_.mm[0] * row[kTrackX]),
                    Tidied(units_.mm[1] * row[kTrackY]),
                    Tidied(units_.mm[2] * row[kTrackZ])};
    reach_mm_ = std::max({reach_mm_, std::abs(to.x), std::abs(to.y)});
    const bool factor = units_.power == TrackUnits::Power::kFactor;
    const bool line = row[kTrackMode] == 0;
    if (line && power > 0)
      least_speed_ = std::min(least_speed_, row[kTrackPace]);
    return {row[kTrackMode], to, factor ? power * defaults_.power_w : power,
            row[kTrackPace] * (line ? units_.mm_s : units_.seconds)};
  }

  bool HasUnlikelyReach() const {
    return units_.source != TrackUnits::Source::kStated &&
           reach_mm_ > kLikelyReachMm.high;
  }

  std::string DoubtOfLengths() const {
    return fmt::format(
        "The header gives no unit of length, so {} are assumed; if that is "
        "wrong, name the file's program in path_format",
        units_.mm[0] == 1 ? "millimetres" : "metres");
  }

  // `whole` is whether the file was read to its end.
  void AddDoubts(bool whole) {
    if (units_.source == TrackUnits::Source::kAssumed || HasUnlikelyReach())
      warnings_.push_back(DoubtOfLengths() + '.');
    // Hardly any beam melts faster than this.
    constexpr double kLikelyMS = 20;
    if (!units_.states_speed && least_speed_ > kLikelyMS &&
        std::isfinite(least_speed_)) {
      warnings_.push_back(
          fmt::format("The column of speeds has no unit, so its slowest line "
                      "runs at {} m/s. To say otherwise, head it Vel(mm/s).",
                      least_speed_));
    }
    if (left_out_ > 0) {
      warnings_.push_back(fmt::format(
          "The last {} of its {} rows lie past the end that the file declares, "
          "and are left out, as adamantine would.",
          left_out_, rows_.rows()));
    }
    if (const int declared = rows_.declared_rows().value_or(0);
        whole && declared > rows_.rows()) {
      warnings_.push_back(
          fmt::format("The file declares {} rows and has {}, so it may be cut "
                      "off.",
                      declared, rows_.rows()));
    }
    if (tracker_.starts_at_origin()) {
      warnings_.emplace_back(
          "The first row is a powered line, so it starts at the origin.");
    }
    if (units_.power == TrackUnits::Power::kFactor &&
        most_power_ > kMostPowerFactor &&
        defaults_.power_w > kMostPowerFactor) {
      warnings_.push_back(fmt::format(
          "Pmod goes up to {}, and multiplies power_w, which is {}. If the "
          "column is in watts, head it Power(W), or set power_w to 1.",
          most_power_, defaults_.power_w));
    }
  }

  const ScanDefaults& defaults_;
  RowReader rows_{kTrackColumns};
  TrackUnits units_;
  Tracker tracker_;
  std::vector<std::string> warnings_;
  double most_power_ = 0;
  double least_speed_ = INFINITY;
  double reach_mm_ = 0;
  bool ended_ = false;
  int64_t left_out_ = 0;
};

}  // namespace

bool StartsLikeTrackFile(std::string_view head) {
  const std::string start = StartOf(head);
  for (TextReader lines(start); !lines.done();) {
    const std::string_view line = lines.NextLine();
    if (line.find('x') == std::string_view::npos) continue;
    for (const std::string& word : WordsOf(line)) {
      if (IsOneOf(word, "mode pmod tparam")) return true;
    }
  }
  return false;
}

absl::StatusOr<ScanFacts> ReadTrackFile(const ByteSource& source,
                                        const ScanDefaults& defaults,
                                        const LayerVisitor& visit) {
  TrackFileReader reader(defaults, visit);
  MP_RETURN_IF_ERROR(
      ForEachLine(source, [&](std::string_view line, bool& done) {
        return reader.Take(line, done);
      }));
  return reader.Finish();
}

}  // namespace meltpath
