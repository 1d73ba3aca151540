#include "common/formats/read_back.h"

#include <algorithm>

#include "common/formats/cli_reader.h"
#include "common/formats/cli_writer.h"
#include "common/formats/ilt.h"
#include "common/formats/losses.h"
#include "common/formats/obf.h"
#include "common/formats/ovf.h"
#include "common/formats/path_csv.h"
#include "common/formats/settings.h"
#include "common/formats/track_file.h"
#include "common/formats/track_writer.h"
#include "common/text/numbers.h"
#include "common/toolpath/timeline.h"

namespace meltpath {
namespace {

// Text has six decimals, and binary formats have single precision.
bool Near(double a, double b, double tolerance = 1e-6) {
  return std::abs(a - b) <= tolerance + 3e-7 * std::abs(a);
}

bool SameMotion(const Motion& a, const Motion& b) {
  return a.jump_delay_s == b.jump_delay_s && a.mark_delay_s == b.mark_delay_s &&
         a.polygon_delay_s == b.polygon_delay_s && a.run_in_s == b.run_in_s &&
         a.run_out_s == b.run_out_s && a.corner_cosine == b.corner_cosine &&
         (a.jump_mm_s == 0 || a.jump_mm_s == b.jump_mm_s);
}

// Of those that a machine acts on, and that the exposures do not have.
std::map<std::string, std::string> FurtherSettings(const Style& style,
                                                   bool own) {
  std::map<std::string, std::string> settings = style.settings;
  std::erase_if(settings, [&](const auto& setting) {
    // Which record is a member's first depends on the layers that are planned.
    return setting.first == kFocusSetting ||
           (own ? setting.first == kRecordIdSetting
                : IsOnlyIdentity(setting.first));
  });
  return settings;
}

bool SameDirective(const Directive& a, const Directive& b) {
  const bool plane =
      a.syntax == Syntax::kOvf && a.kind == Directive::Kind::kLayer;
  return a.before == b.before && a.covers == b.covers && a.kind == b.kind &&
         a.laser == b.laser &&
         (a.syntax != Syntax::kIlt || a.number == b.number) &&
         (plane ? OvfPlaneEssence(a.bytes) == OvfPlaneEssence(b.bytes)
                : a.bytes == b.bytes);
}

double JumpBefore(const ToolpathLayer& layer, size_t i) {
  const std::vector<Exposure>& all = layer.exposures;
  for (size_t k = i; k > 0; --k) {
    if (all[k - 1].laser == all[i].laser)
      return all[i].start_s - all[k - 1].end_s();
  }
  return 0;
}

// One layer, with the time that each exposure waits.
struct TimedLayer {
  TimedLayer() = default;
  TimedLayer(const ScanFormat& format, ToolpathLayer own)
      : layer(std::move(own)) {
    if (!format.timed()) {
      waits_s = PausesOf(layer);
      return;
    }
    // Lines without power are idle time in these, and a table's are sorted by
    // time.
    if (format.family == ScanFormat::Family::kTable) {
      SortByLaser(layer.exposures);
    } else {
      std::erase_if(layer.exposures,
                    [](const Exposure& e) { return e.power_w == 0; });
    }
    PerLaser<double> ends_s;
    for (const Exposure& e : layer.exposures)
      waits_s.push_back(e.start_s - std::exchange(ends_s[e.laser], e.end_s()));
  }

  ToolpathLayer layer;
  std::vector<double> waits_s;
};

class ReadBack {
 public:
  ReadBack(const ScanFormat& format, const ScanHeader& header, NextLayer next)
      : format_(format), header_(header), next_(std::move(next)) {
    for (const Loss& loss : LossesOf(format, header)) {
      if (!loss.harmless) file_losses_.Add(loss.what);
    }
    if (format.family == ScanFormat::Family::kCli)
      unit_mm_ = CliFormOf(header, format.encoding, false).mm_per_unit;
  }

  absl::Status Take(ToolpathLayer layer) {
    const TimedLayer read(format_, std::move(layer));
    if (keeps_layers_) {
      MP_ASSIGN_OR_RETURN(const bool more, Advance());
      if (!more || read.layer.exposures.size() != meant_.layer.exposures.size())
        return Differs("the number of vectors");
      if (!Near(meant_.layer.z_mm - base_mm_, read.layer.z_mm,
                kSameIltHeightMm) &&
          !lost_.has(Aspect::kHeights) && !format_.file_per_layer())
        return Differs("the height");
      if (own_ && !HasDirectives(read.layer))
        return Differs("a record that is kept as it is");
    }
    styles_ = {-1, -1};
    for (size_t i = 0; i < read.layer.exposures.size(); ++i, ++at_) {
      MP_ASSIGN_OR_RETURN(const bool more, SkipSpent());
      if (!more) return Differs("the number of vectors");
      if (const char* what = Difference(read, i))
        return Differs(fmt::format("{} of vector {}", what, at_ + 1));
    }
    return absl::OkStatus();
  }

  absl::Status Finish() {
    MP_ASSIGN_OR_RETURN(const bool more,
                        keeps_layers_ ? Advance() : SkipSpent());
    return more ? Differs("the number of layers") : absl::OkStatus();
  }

 private:
  absl::Status Differs(std::string_view what) const {
    return Error(absl::StatusCode::kInternal,
                 "the {} file does not read back as it was meant: in layer {}, "
                 "{} differs",
                 format_.name, meant_.layer.number, what);
  }

  absl::StatusOr<bool> Advance() {
    MP_ASSIGN_OR_RETURN(std::optional<ToolpathLayer> layer, next_());
    if (!layer) return false;
    lost_ = file_losses_;
    for (const Loss& loss : LossesOf(format_, header_, *layer)) {
      if (!loss.harmless) lost_.Add(loss.what);
    }
    // A parameter that leaks from one member to another also reaches later
    // layers.
    if (lost_.has(Aspect::kSettings) && header_.source.syntax == Syntax::kIlt)
      file_losses_.Add(Aspect::kSettings);
    if (format_.family == ScanFormat::Family::kObf && meant_.layer.number == 0)
      base_mm_ = layer->z_mm;
    std::optional<ToolpathLayer> held = AsHeld(format_, header_, *layer);
    meant_ = {format_, held ? *std::move(held) : *std::move(layer)};
    at_ = 0;
    styles_ = {-1, -1};
    return true;
  }

  // Tables and paths have no empty layers, and paths none of the same height.
  absl::StatusOr<bool> SkipSpent() {
    for (bool more = true; at_ == meant_.layer.exposures.size();) {
      MP_ASSIGN_OR_RETURN(more, Advance());
      if (!more) return false;
    }
    return true;
  }

  // The file may have more, such as the pauses that rules have added, but no
  // unknown ones.
  bool HasDirectives(const ToolpathLayer& read) const {
    auto next = read.directives.begin();
    const auto is_unknown = [](const Directive& d) {
      return d.reach != Directive::Reach::kPlace &&
             d.kind != Directive::Kind::kInheritedState;
    };
    for (const Directive& meant : meant_.layer.directives) {
      const bool state = meant.kind == Directive::Kind::kState ||
                         meant.kind == Directive::Kind::kInheritedState;
      const bool setting = meant.syntax != Syntax::kOvf &&
                           meant.kind == Directive::Kind::kRecord &&
                           meant.covers == 0 && !is_unknown(meant) &&
                           (meant.name.empty() || meant.syntax != Syntax::kObp);
      // These show in the exposures that follow them.
      if (state || setting ||
          (meant.kind == Directive::Kind::kIdle && meant.name.empty() &&
           meant.covers == 0))
        continue;
      const auto found = std::find_if(
          next, read.directives.end(),
          [&](const Directive& own) { return SameDirective(meant, own); });
      if (found == read.directives.end() ||
          std::any_of(next, found, is_unknown))
        return false;
      next = found + 1;
    }
    return std::none_of(next, read.directives.end(), is_unknown);
  }

  // Null if there is none.
  const char* Difference(const TimedLayer& read, size_t i) {
    const Exposure& a = meant_.layer.exposures[at_];
    const Exposure& b = read.layer.exposures[i];
    const double place_mm = lost_.has(Aspect::kPlaces)
                                ? 0.501 * unit_mm_
                                : 1e-6 * std::max(1.0, unit_mm_);
    if (!Near(a.from.x, b.from.x, place_mm) ||
        !Near(a.from.y, b.from.y, place_mm) ||
        !Near(a.to.x, b.to.x, place_mm) || !Near(a.to.y, b.to.y, place_mm))
      return "the place";
    if (!keeps_layers_ && !Near(meant_.layer.z_mm, read.layer.z_mm))
      return "the height";
    if (!lost_.has(Aspect::kLasers) && a.laser != b.laser) return "the laser";
    if (!lost_.has(Aspect::kSpotSize) &&
        !Near(a.sigma_mm, b.sigma_mm, 2e-6 * a.sigma_mm + 2e-9))
      return "the spot size";
    if (format_.holds.has(Aspect::kBeam) && !Near(a.power_w, b.power_w))
      return "the power";
    if (format_.holds.has(Aspect::kBeam) && !SamePace(a, read.layer, b))
      return "the speed";
    if (!SameWait(read, i)) return "the pause";
    if (!lost_.has(Aspect::kRoles) && !lost_.has(Aspect::kUnpowered) &&
        !SameRole(a, read.layer, b))
      return "the role";
    if (std::exchange(styles_, {a.style, b.style}) ==
        std::pair(a.style, b.style))
      return nullptr;
    return Difference(meant_.layer.StyleOf(a), read.layer.StyleOf(b));
  }

  const char* Difference(const Style& a, const Style& b) const {
    const auto focus_mm = [](const Style& style) {
      return ParseNumber(ValueOf(style.settings, kFocusSetting)).value_or(0);
    };
    if (!lost_.has(Aspect::kFocus) && !Near(focus_mm(a), focus_mm(b)))
      return "the focus";
    const bool by_id = format_.family == ScanFormat::Family::kIlt && !own_;
    if (format_.holds.has(Aspect::kParts) &&
        a.part != (by_id
                       ? ParseInteger(ValueOf(b.tags, kRecordIdTag)).value_or(0)
                       : b.part))
      return "the part";
    if (!lost_.has(Aspect::kSettings) && !by_id &&
        FurtherSettings(a, own_) != FurtherSettings(b, own_))
      return "a setting";
    if (!format_.timed() && !lost_.has(Aspect::kDelays) &&
        !SameMotion(a.motion, b.motion))
      return "a delay";
    if (!own_) return nullptr;
    if (a.has_power != b.has_power || a.has_speed != b.has_speed)
      return "the beam";
    if (a.repeat != b.repeat) return "the pass";
    for (const char* tag : {kOvfBlockTag, kRecordIdTag}) {
      if (ValueOf(a.tags, tag) != ValueOf(b.tags, tag)) return "the record";
    }
    // A pause that a rule adds splits a line sequence.
    return a.shape == b.shape || format_.family == ScanFormat::Family::kOvf
               ? nullptr
               : "the kind of record";
  }

  bool SamePace(const Exposure& a, const ToolpathLayer& read,
                const Exposure& b) const {
    if (IsSpot(a))
      return lost_.has(Aspect::kDwell) ||
             Near(a.duration_s, b.duration_s, 1e-9);
    const double meant_mm_s = StatedSpeedMmS(meant_.layer, a);
    // Open Beam Path has whole µm/s.
    if (format_.timed())
      return Near(
          a.duration_s, b.duration_s,
          1e-9 + (a.duration_s * 1e-3 + 1e-8) / std::max(meant_mm_s, 1e-3));
    // A line without length has no speed to keep if its own file gave it none.
    return meant_mm_s == 0 || Near(meant_mm_s, StatedSpeedMmS(read, b), 2e-6);
  }

  bool SameWait(const TimedLayer& read, size_t i) const {
    const double meant_s = meant_.waits_s[at_];
    const double read_s = read.waits_s[i];
    if (!format_.holds.has(Aspect::kPauses)) return read_s == 0;
    // A path's layer also waits for what ends the layer before.
    if (format_.family == ScanFormat::Family::kTrack && at_ == 0)
      return read_s > meant_s - 1e-5 - 1e-6 * meant_s;
    // Pauses are whole µs, and a jump's speed is rounded.
    if (format_.timed() || (meant_s > 0 && read_s > 0))
      return std::abs(meant_s - read_s) <= 5e-6 + 1e-4 * meant_s;
    // One within a thousandth of its jump counts as none, and that jump may be
    // slower here.
    return meant_s == read_s ||
           meant_s + read_s <= 5e-6 + 2e-3 * JumpBefore(read.layer, i);
  }

  bool SameRole(const Exposure& a, const ToolpathLayer& read,
                const Exposure& b) const {
    Role meant = meant_.layer.RoleOf(a);
    const Role found = read.RoleOf(b);
    // Where no file states it, a reader knows a contour by the lines around it.
    const bool guessed = format_.family != ScanFormat::Family::kOvf || own_;
    if (guessed && (meant.border == Role::kNoBorder ||
                    read.StyleOf(b).shape == RecordShape::kLines ||
                    read.StyleOf(b).shape == RecordShape::kOpen))
      meant.border = found.border;
    return meant == found && (a.kind == ExposureKind::kSupport) ==
                                 (b.kind == ExposureKind::kSupport);
  }

  const ScanFormat& format_;
  const ScanHeader& header_;
  NextLayer next_;
  const bool own_ = format_.SyntaxFor(header_.source) != Syntax::kNone;
  const bool keeps_layers_ = format_.family != ScanFormat::Family::kTable &&
                             format_.family != ScanFormat::Family::kTrack;
  double unit_mm_ = 1;
  // A Freemelt build has only the steps between heights.
  double base_mm_ = 0;
  Aspects file_losses_;
  Aspects lost_;
  TimedLayer meant_;
  // The next of its exposures, and the last two styles that were found the
  // same.
  size_t at_ = 0;
  std::pair<int, int> styles_;
};

absl::Status ReadAs(const ScanFormat& format, ScanDefaults defaults,
                    const ByteSource& file, const LayerVisitor& visit) {
  defaults.track_format = format.name;
  switch (format.family) {
    case ScanFormat::Family::kCli:
      return ReadCli(file, defaults, visit).status();
    case ScanFormat::Family::kIlt:
      return ReadIlt(file, defaults, visit).status();
    case ScanFormat::Family::kTable:
      return ReadPathCsv(file, defaults, visit).status();
    case ScanFormat::Family::kOvf:
      return ReadOvf(file, defaults, visit).status();
    case ScanFormat::Family::kObp:
      return ReadObp(file, defaults, visit).status();
    case ScanFormat::Family::kObf:
      return ReadOwnObf(file, visit);
    case ScanFormat::Family::kTrack:
      break;
  }
  // Its reader refuses a path without rows.
  const bool empty =
      file.size ==
      std::ssize(std::string_view(format.name == "3dthesis" ? kThesisHeader
                                                            : kFoamHeader));
  return empty ? absl::OkStatus()
               : ReadTrackFile(file, defaults, visit).status();
}

}  // namespace

absl::Status VerifyWritten(const ScanFormat& format, const ScanHeader& header,
                           const LayerSource& layers, const ByteSource& file) {
  ReadBack check(format, header, layers());
  absl::Status status;
  const absl::Status read =
      ReadAs(format, header.beam, file, [&](ToolpathLayer layer) {
        status = check.Take(std::move(layer));
        return status.ok();
      });
  MP_RETURN_IF_ERROR(status);
  MP_RETURN_IF_ERROR(At(
      fmt::format("as {}, it would not be a valid file", format.name), read));
  return check.Finish();
}

}  // namespace meltpath
