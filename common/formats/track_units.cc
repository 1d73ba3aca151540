#include "common/formats/track_units.h"

#include <optional>

#include "common/text/lines.h"
#include "common/text/units.h"

namespace meltpath {
namespace {

using Power = TrackUnits::Power;

constexpr std::array<double, 3> kInMillimetres = {1, 1, 1};
constexpr std::array<double, 3> kInMetres = {1000, 1000, 1000};

constexpr std::string_view kFactorNames =
    "pmod powermod powermodifier powerfactor powermultiplier";

absl::Status UnknownUnit(const std::string& unit, const Heading& heading,
                         const char* known) {
  return BadInput("the unit {} of the column {} is unknown; use {}",
                  Quoted(unit), Quoted(heading.text), known);
}

absl::Status ReadPaceUnits(const Heading& heading, TrackUnits& units) {
  for (const std::string& unit : heading.units) {
    if (const std::optional<double> mm_s = MmPerSecondPer(unit)) {
      units.mm_s = *mm_s;
      units.states_speed = true;
    } else if (const std::optional<double> seconds = SecondsPer(unit)) {
      units.seconds = *seconds;
    } else {
      return UnknownUnit(unit, heading,
                         "a speed such as m/s or mm/s, or a time such as s");
    }
  }
  return absl::OkStatus();
}

absl::Status ReadPowerUnit(const Heading& heading, TrackUnits& units) {
  units.power =
      IsOneOf(heading.name, kFactorNames) ? Power::kFactor : Power::kEither;
  for (const std::string& unit : heading.units) {
    const std::optional<double> watts = WattsPer(unit);
    if (!watts && unit != "%")
      return UnknownUnit(unit, heading, "W, kW or %, or none for a factor");
    units.power = watts ? Power::kWatts : Power::kFactor;
    units.power_scale = watts.value_or(0.01);
  }
  return absl::OkStatus();
}

void ApplyProgram(const std::string& program, bool has_lengths,
                  TrackUnits& units, std::vector<std::string>& warnings) {
  const auto& mm = program == "3dthesis" ? kInMillimetres : kInMetres;
  const Power power =
      program == "additivefoam" ? Power::kWatts : Power::kFactor;
  if (!has_lengths) units.mm = mm;
  if (units.power == Power::kEither) units.power = power;
  if (units.mm == mm && units.power == power) return;
  warnings.push_back(
      fmt::format("path_format is {}, but the header gives other units than "
                  "that program's. The header's are used.",
                  program));
}

}  // namespace

absl::StatusOr<TrackUnits> TrackUnitsOf(const RowReader& rows,
                                        const std::string& program,
                                        std::vector<std::string>& warnings) {
  TrackUnits units;
  Heading power = *rows.heading(kTrackPower);
  Heading pace = *rows.heading(kTrackPace);
  // A column's own units come later, and so count. A factor has none.
  for (const std::string& unit : rows.other_units()) {
    Heading& heading = WattsPer(unit) ? power : pace;
    if (!IsOneOf(heading.name, kFactorNames))
      heading.units.insert(heading.units.begin(), unit);
  }
  MP_ASSIGN_OR_RETURN(const auto mm, rows.MmPerUnit(kTrackX));
  MP_RETURN_IF_ERROR(ReadPowerUnit(power, units));
  MP_RETURN_IF_ERROR(ReadPaceUnits(pace, units));
  if (mm) units.mm = *mm;
  if (program != "auto") {
    ApplyProgram(program, mm.has_value(), units, warnings);
    return units;
  }
  if (mm) return units;

  // Only the names are left to go by.
  const bool adamantine =
      units.power == Power::kFactor &&
      (pace.name == "param" || rows.declared_rows().has_value());
  const bool foam = power.name == "power" && units.power != Power::kFactor &&
                    IsOneOf(pace.name, "param tparam parameter");
  if (foam) units.power = Power::kWatts;
  if (units.power == Power::kEither || units.mm_s != TrackUnits().mm_s) {
    return BadInput(
        "the header{} gives no unit of length, and does not say whether this "
        "is 3DThesis (mm and a power multiplier), AdditiveFOAM (metres and "
        "watts) or adamantine (metres and a multiplier); name one in "
        "path_format",
        rows.header().empty() ? "" : " " + Quoted(rows.header()));
  }
  const bool metres = adamantine || units.power == Power::kWatts;
  units.mm = metres ? kInMetres : kInMillimetres;
  // 3DThesis writes "Pmod", so with that spelling metres are a guess.
  const bool own =
      foam || (adamantine && (power.text != "Pmod" || rows.declared_rows()));
  units.source = own ? TrackUnits::Source::kProgramsOwnHeader
                     : TrackUnits::Source::kAssumed;
  return units;
}

}  // namespace meltpath
