#include "common/formats/losses.h"

#include <algorithm>
#include <utility>

#include "common/base/lists.h"
#include "common/formats/cli_writer.h"
#include "common/formats/ilt.h"
#include "common/formats/ilt_names.h"
#include "common/formats/obf.h"
#include "common/formats/settings.h"
#include "common/text/lines.h"
#include "common/text/utf8.h"
#include "common/toolpath/chains.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

// In the order of Aspect.
constexpr std::string_view kAspectNames[] = {
    "beam",   "unpowered", "stand_in", "spot_size", "focus",   "lasers",
    "pauses", "delays",    "dwell",    "points",    "heights", "places",
    "parts",  "names",     "roles",    "settings",  "records", "header"};

// Without these, a machine melts otherwise than was planned.
std::string Remedy(Aspect lost) {
  if (lost != Aspect::kPauses && lost != Aspect::kSpotSize &&
      lost != Aspect::kDelays)
    return "";
  std::vector<std::string_view> names;
  for (const ScanFormat& format : AllScanFormats()) {
    if (format.holds.has(lost)) names.push_back(format.name);
  }
  return fmt::format(
      " The melt depends on them, and these formats keep them: {}.",
      Listed(names));
}

class LossCheck {
 public:
  LossCheck(const ScanFormat& format, const ScanHeader& header)
      : format_(format), header_(header), source_(header.source) {}

  std::set<Loss> OfFile() && {
    for (const std::string& name : source_.dropped)
      Say(Aspect::kRecords,
          fmt::format("The format {} does not get {}.", format_.name, name));
    CheckExtras();
    Need(source_.format.empty() ? header_.parts.size() > 1
                                : source_.several_parts,
         Aspect::kParts, "which part a line belongs to");
    if (format_.holds.has(Aspect::kParts) && !own_) CheckNames();
    if (const double lowering_mm = LoweringMm(format_, header_);
        lowering_mm != 0) {
      Note(Aspect::kHeights,
           fmt::format("In the format {}, z counts from the top layer, which "
                       "is {} mm high: the simulator "
                       "has its surface at 0.",
                       format_.name, lowering_mm));
    }
    if (format_.family == ScanFormat::Family::kObf && header_.preheat.empty())
      Note(Aspect::kStandIn,
           "The Freemelt build heats neither the plate nor the powder. Give "
           "your machine's pattern as preheat.");
    return std::move(losses_);
  }

  std::set<Loss> OfLayer(const ToolpathLayer& layer) && {
    for (const Directive& directive : layer.directives) {
      if (own_ || directive.name.empty()) continue;
      Lose(
          directive.name == kLastPauseName ? Aspect::kPauses : Aspect::kRecords,
          directive.name, "");
    }
    if (format_.family == ScanFormat::Family::kObf &&
        layer.number == header_.first_layer && layer.z_mm > kThickestObfLayerMm)
      Note(Aspect::kHeights, fmt::format("The Freemelt build starts on the "
                                         "plate, with the layer at {} mm.",
                                         layer.z_mm));
    if (layer.exposures.empty()) return std::move(losses_);
    Need(layer.z_mm != 0, Aspect::kHeights, "the layers' heights");
    CheckExposures(layer);
    CheckJumps(layer);
    for (const Style& style :
         layer.styles.empty() ? std::vector<Style>(1) : layer.styles)
      CheckStyle(style);
    if (!own_) CheckRoles(layer);
    if (format_.encoding == CliEncoding::kShort) CheckRounding(layer);
    return std::move(losses_);
  }

 private:
  void Say(Aspect what, const std::string& message) {
    losses_.insert({std::string(format_.name), what, ValidUtf8(message)});
  }
  void Note(Aspect what, const std::string& message) {
    losses_.insert({std::string(format_.name), what, ValidUtf8(message), true});
  }
  void Lose(Aspect what, std::string_view name, const std::string& more) {
    // A file may have any number of unknown things.
    constexpr size_t kMaxLosses = 32;
    if (losses_.size() >= kMaxLosses &&
        (what == Aspect::kRecords || what == Aspect::kSettings))
      name = "more of the kind";
    Say(what, fmt::format("The format {} cannot hold {}.{}", format_.name, name,
                          more));
  }
  void Need(bool has, Aspect what, std::string_view name,
            const char* more = "") {
    if (has && !format_.holds.has(what)) Lose(what, name, more + Remedy(what));
  }
  CliForm form() const { return CliFormOf(header_, format_); }

  void CheckExtras() {
    const bool cli = format_.family == ScanFormat::Family::kCli;
    // A plan of an OVF's contours keeps its job.
    if (format_.family == ScanFormat::Family::kOvf && !source_.ovf_job.empty())
      return;
    for (const std::string& name : source_.extras) {
      if (!own_ &&
          !(cli && form().keeps_commands() && name.starts_with("the header's")))
        Lose(Aspect::kHeader, name, "");
    }
    const bool skips = std::any_of(
        source_.cli.begin(), source_.cli.end(), [&](const CliSource& file) {
          // A member counts its layers in a way of its own.
          const int layer =
              source_.syntax == Syntax::kIlt ? 1 : file.first_unknown_layer;
          return file.first_unknown_layer > 0 && layer < header_.first_layer;
        });
    if (own_ && skips)
      Say(Aspect::kRecords,
          fmt::format("The format {} lacks the unknown commands of the layers "
                      "below those that were planned, "
                      "which may hold for later ones.",
                      format_.name));
  }

  void CheckNames() {
    if (format_.family == ScanFormat::Family::kCli && form().source != nullptr)
      return;
    for (const auto& [number, name] : header_.parts) {
      const std::string written = format_.family == ScanFormat::Family::kOvf
                                      ? ValidUtf8(name)
                                      : SafeLabel(name);
      if (name.empty() || written == name) continue;
      Note(Aspect::kNames,
           fmt::format("In the format {}, the part {} is called {}.",
                       format_.name, Quoted(name), Quoted(written)));
      return;
    }
  }

  void CheckExposures(const ToolpathLayer& layer) {
    const auto any = [&](const auto& test) {
      return std::any_of(layer.exposures.begin(), layer.exposures.end(), test);
    };
    // A format without spot sizes leaves them to the machine, which the job's
    // own describes.
    Need(any([&](const Exposure& e) {
           return std::abs(e.sigma_mm / header_.beam.sigma_mm - 1) > 1e-6;
         }),
         Aspect::kSpotSize, "spot sizes");
    if (!own_) {
      Need(any([](const Exposure& e) { return e.laser != 0; }), Aspect::kLasers,
           "which laser fires a line", " They run one after another.");
      Need(any([&](const Exposure& e) {
             const Style& style = layer.StyleOf(e);
             return !HasLength(e) && e.duration_s == 0 && e.power_w > 0 &&
                    (!style.joined() || style.tags.contains(kLonePointTag));
           }),
           Aspect::kPoints, "hatches without length");
    }
    Need(any(IsSpot), Aspect::kDwell, "the time of a spot");
    if (!format_.holds.has(Aspect::kBeam) &&
        any([](const Exposure& e) { return e.power_w == 0; }))
      Lose(Aspect::kUnpowered, "lines at 0 W",
           " They are left out, since the machine would fire them.");
    if (format_.holds.has(Aspect::kPauses)) return;
    const std::vector<double> pauses_s = PausesOf(layer);
    Need(*std::max_element(pauses_s.begin(), pauses_s.end()) > 0,
         Aspect::kPauses, "pauses");
  }

  // A file that gives times may show no speed for its jumps: they take no time,
  // or lie within pauses.
  void CheckJumps(const ToolpathLayer& layer) {
    const bool gives_times =
        source_.syntax == Syntax::kNone || source_.syntax == Syntax::kObp;
    if (format_.timed() || !gives_times || source_.format.empty() ||
        JumpSpeedMmS(layer) > 0)
      return;
    PerLaser<const Exposure*> lasts;
    for (const Exposure& e : layer.exposures) {
      const Exposure* last = std::exchange(lasts[e.laser], &e);
      if (last == nullptr || last->to == e.from) continue;
      Note(Aspect::kDelays,
           fmt::format(
               "In the format {} the machine's own jumps add to the times and "
               "pauses, where the input shows no speed for them.",
               format_.name));
      return;
    }
  }

  void CheckStyle(const Style& style) {
    Need(style.has_power || style.has_speed, Aspect::kBeam,
         "powers and speeds");
    if (own_) return;
    Need(style.motion.delays(), Aspect::kDelays,
         "the scanner's delays, skywriting or turns");
    Need(style.motion.jump_mm_s > 0, Aspect::kDelays, "jump speeds");
    const bool cli = format_.family == ScanFormat::Family::kCli;
    const bool stands_in =
        (!style.has_power && (!cli || source_.gives_power)) ||
        (!style.has_speed && (!cli || source_.gives_speed));
    if (stands_in && format_.holds.has(Aspect::kBeam)) {
      // No machine runs a table or a simulator's path.
      const bool harmless = format_.family == ScanFormat::Family::kTable ||
                            format_.family == ScanFormat::Family::kTrack;
      (this->*(harmless ? &LossCheck::Note : &LossCheck::Say))(
          Aspect::kStandIn,
          fmt::format("The format {} needs a power and a speed. Where the "
                      "input has none, power_w and speed_mm_s stand in.",
                      format_.name));
    }
    if (style.tags.contains(kUnclosedTag) && !cli &&
        format_.family != ScanFormat::Family::kIlt)
      Lose(Aspect::kRoles,
           "that a contour is to be closed, where its last point is not its "
           "first",
           "");
    for (const auto& [name, value] : style.settings) {
      if (name == kFocusSetting) {
        Need(value != "0", Aspect::kFocus, "focus shifts");
      } else if (name.starts_with(kParamSetting) && name != kLaserSetting &&
                 cli && format_.holds.has(Aspect::kBeam)) {
        Lose(Aspect::kSettings, "which members a $$PARAM holds for",
             " Each holds until it is set again.");
      } else if (!IsOnlyIdentity(name)) {
        Lose(Aspect::kSettings, "the setting " + Quoted(name), "");
      }
    }
  }

  // What a reader will take each exposure for.
  void CheckRoles(const ToolpathLayer& layer) {
    if (format_.family == ScanFormat::Family::kOvf) return;
    const bool cli = format_.family == ScanFormat::Family::kCli;
    const bool table = format_.family == ScanFormat::Family::kTable;
    const Exposure* last = nullptr;
    for (const Exposure& e : layer.exposures) {
      if (last != nullptr && last->kind == e.kind && last->style == e.style)
        continue;
      last = &e;
      Role held;
      bool support = table && e.kind == ExposureKind::kSupport;
      if (cli && layer.RoleOf(e).border != Role::kNoBorder)
        held.border = Role::kContour;
      if (table) held = ToolpathLayer().RoleOf(e);
      if (table && IsHatch(e.kind)) held.skin = layer.RoleOf(e).skin;
      if (cli) {
        const auto label = header_.parts.find(layer.StyleOf(e).part);
        support = label != header_.parts.end() && NamesSupport(label->second);
      }
      if (format_.family == ScanFormat::Family::kIlt) {
        const MemberRole member =
            RoleOfMember(MagicsName(1, MagicsClassOf(layer, e)));
        held = member.role;
        support = member.kind == ExposureKind::kSupport;
      }
      const Role role = layer.RoleOf(e);
      if (support != (e.kind == ExposureKind::kSupport))
        Lose(Aspect::kRoles, "which lines are supports", "");
      if (held.border != role.border)
        Lose(Aspect::kRoles,
             role.border == Role::kContour ? "which lines are contours"
                                           : "which contours lie inside others",
             "");
      if (held.skin != role.skin)
        Lose(Aspect::kRoles, "which lines are downskin or upskin", "");
      if (held.hull != role.hull)
        Lose(Aspect::kRoles, "which lines are core or hull", "");
    }
    if (format_.family == ScanFormat::Family::kIlt &&
        ContoursByBeam(header_, layer))
      Lose(Aspect::kRoles, "contours whose beam changes to and fro",
           " They are scanned one beam after another.");
    if (cli && !ContoursShow(layer))
      Lose(Aspect::kRoles, "which lines are contours, where they do not close",
           "");
  }

  // In CLI, only a closed polyline or a loop of lines is a contour.
  bool ContoursShow(const ToolpathLayer& layer) const {
    std::vector<bool> looped(layer.exposures.size());
    for (const Chain& chain : FindChains(layer))
      std::fill(looped.begin() + chain.begin, looped.begin() + chain.end,
                chain.closed);
    bool show = true;
    RecordRules rules = RulesOf(form());
    rules.syntax = Syntax::kNone;
    ForEachRecord(layer, rules, [&](const ScanRecord& record) {
      const bool closed = record.joined && DirectionOf(record) != 2;
      for (const Exposure& e : record.exposures)
        show &= layer.RoleOf(e).border == Role::kNoBorder || closed ||
                (e.kind != ExposureKind::kSupport &&
                 looped[&e - layer.exposures.data()]);
    });
    return show;
  }

  void CheckRounding(const ToolpathLayer& layer) {
    const double unit_mm = form().mm_per_unit;
    for (const Exposure& e : layer.exposures) {
      for (const double mm : {e.from.x, e.from.y, e.to.x, e.to.y}) {
        if (std::abs(std::remainder(mm, unit_mm)) < 1e-6) continue;
        return Lose(Aspect::kPlaces,
                    fmt::format("coordinates finer than {} mm", unit_mm),
                    " They are rounded.");
      }
    }
  }

  const ScanFormat& format_;
  const ScanHeader& header_;
  const ScanSource& source_;
  // Whether it is written in the syntax that it was read in.
  const bool own_ = format_.SyntaxFor(source_) != Syntax::kNone;
  std::set<Loss> losses_;
};

}  // namespace

std::string_view NameOf(Aspect aspect) {
  return kAspectNames[static_cast<size_t>(aspect)];
}

std::set<Loss> LossesOf(const ScanFormat& format, const ScanHeader& header) {
  return LossCheck(format, header).OfFile();
}

std::set<Loss> LossesOf(const ScanFormat& format, const ScanHeader& header,
                        const ToolpathLayer& layer) {
  return LossCheck(format, header).OfLayer(layer);
}

absl::Status RefuseLosses(const std::set<Loss>& losses) {
  std::vector<std::string> messages;
  for (const Loss& loss : losses) {
    if (!loss.harmless) messages.push_back(loss.message);
  }
  if (messages.empty()) return absl::OkStatus();
  return BadInput("strict is set, so nothing is written. {}",
                  Listed(messages, " "));
}

}  // namespace meltpath
