#include "common/formats/layer_builder.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/hash/hash.h"
#include "common/formats/settings.h"
#include "common/text/numbers.h"
#include "common/toolpath/chains.h"
#include "common/toolpath/checks.h"
#include "common/toolpath/feature.h"

namespace meltpath {
namespace {

// Of a layer's styles and directives.
constexpr size_t kMaxLayerKeptBytes = 512 << 20;

Style StyleOfPen(const Pen& pen) {
  Style style = pen.style;
  style.has_power = pen.power_w.has_value();
  style.has_speed = pen.speed_mm_s.has_value();
  style.has_jump = style.motion.jump_mm_s > 0;
  return style;
}

}  // namespace

absl::Status CheckPower(double power_w) {
  return CheckRange("the power", power_w, {0, kPowerRangeW.high});
}

absl::Status CheckSpeed(double speed_mm_s) {
  return CheckRange("the speed", speed_mm_s, kSpeedRangeMmS);
}

absl::Status Pen::SetPower(double watts) {
  power_w = watts;
  return CheckPower(watts);
}

absl::Status Pen::SetSpeed(double mm_s) {
  speed_mm_s = mm_s;
  return CheckSpeed(mm_s);
}

absl::Status Pen::SetFocusShift(double mm) {
  MP_RETURN_IF_ERROR(CheckRange("the focus shift", mm, kCoordinateRangeMm));
  std::string& text = style.settings[kFocusSetting];
  text.clear();
  AppendDecimal(mm, text);
  return absl::OkStatus();
}

absl::StatusOr<ToolpathLayer> LayerBuilder::StartLayer(double z_mm) {
  MP_RETURN_IF_ERROR(
      CheckRange("the layer's height", z_mm, kCoordinateRangeMm));
  if (layer_.number == kMaxLayers)
    return BadInput("there are more layers than the limit of {}", kMaxLayers);
  ToolpathLayer finished = Finish();
  layer_ = {.number = finished.number + 1,
            .z_mm = Tidied(z_mm),
            .jump_mm_s = defaults_.jump_mm_s};
  layer_.exposures.reserve(finished.exposures.size());
  timeline_.emplace(layer_, defaults_.jump_mm_s);
  styles_.clear();
  guessed_.clear();
  records_ = 0;
  kept_bytes_ = 0;
  return finished;
}

void LayerBuilder::FindContours() {
  guessed_.resize(layer_.exposures.size());
  if (std::find(guessed_.begin(), guessed_.end(), true) == guessed_.end())
    return;
  for (const Chain& chain : FindChains(layer_)) {
    for (size_t i = chain.begin; chain.closed && i < chain.end; ++i) {
      if (guessed_[i]) layer_.exposures[i].kind = ExposureKind::kContour;
    }
  }
}

ToolpathLayer LayerBuilder::Finish() {
  FindContours();
  PerLaser<size_t> ends;
  for (size_t i = 0; i < layer_.exposures.size(); ++i)
    ends[layer_.exposures[i].laser] = i + 1;
  for (Directive& directive : layer_.directives) {
    // Any other shows in the time of the next exposure.
    if (directive.pause_s > 0 && directive.before >= ends[directive.laser])
      directive.name = kLastPauseName;
  }
  return std::exchange(layer_, {layer_.number});
}

absl::Status LayerBuilder::Spend(size_t bytes) {
  kept_bytes_ += bytes;
  if (kept_bytes_ <= kMaxLayerKeptBytes) return absl::OkStatus();
  return BadInput(
      "the layer's settings and unknown records are over the limit of {} MiB",
      kMaxLayerKeptBytes >> 20);
}

absl::StatusOr<int> LayerBuilder::StyleIndex(const Style& style) {
  std::vector<Style>& all = layer_.styles;
  if (!layer_.exposures.empty() && all[layer_.exposures.back().style] == style)
    return layer_.exposures.back().style;
  std::vector<int>& alike = styles_[absl::HashOf(style.part, style.settings,
                                                 style.tags, style.speed_mm_s)];
  for (const int index : alike) {
    if (all[index] == style) return index;
  }
  // Roughly what it takes in memory.
  size_t bytes = 2 * sizeof style;
  for (const auto* texts : {&style.settings, &style.tags}) {
    for (const auto& [name, value] : *texts)
      bytes += 128 + name.size() + value.size();
  }
  MP_RETURN_IF_ERROR(Spend(bytes));
  alike.push_back(all.size());
  all.push_back(style);
  return alike.back();
}

absl::StatusOr<Exposure> LayerBuilder::Begin(const Pen& pen,
                                             const Style& style) {
  if (!started()) return BadInput("geometry comes before the first layer");
  facts_.used_power |= !style.has_power;
  facts_.used_speed |= !style.has_speed;
  facts_.used_jump |= !style.has_jump;
  Exposure exposure{.feature = records_++,
                    .kind = pen.kind,
                    .power_w = pen.power_w.value_or(defaults_.power_w),
                    .sigma_mm = defaults_.sigma_mm,
                    .laser = pen.laser};
  MP_ASSIGN_OR_RETURN(exposure.style, StyleIndex(style));
  return exposure;
}

absl::Status LayerBuilder::Append(Exposure exposure) {
  if (++vectors_ > kMaxVectorsPerBuild)
    return BadInput(
        "with its repeats, the file has more vectors than the limit of {}",
        kMaxVectorsPerBuild);
  exposure.start_s = timeline_->Ready(exposure);
  timeline_->Add(exposure);
  return AppendChecked(exposure, layer_);
}

absl::Status LayerBuilder::AddLines(const Pen& pen,
                                    std::span<const double> xy_mm,
                                    const BeamChanges& changes) {
  Style style = StyleOfPen(pen);
  const size_t stride = style.shape == RecordShape::kLines ? 4 : 2;
  std::array<double, 4> twice{};
  if (xy_mm.size() == 2 && stride == 2) {
    style.tags[kLonePointTag];
    twice = {xy_mm[0], xy_mm[1], xy_mm[0], xy_mm[1]};
    xy_mm = twice;
  }
  double speed_mm_s = pen.speed_mm_s.value_or(defaults_.speed_mm_s);
  bool has_points = false;
  for (size_t i = 0; i + 4 <= xy_mm.size(); i += stride)
    has_points |= xy_mm[i] == xy_mm[i + 2] && xy_mm[i + 1] == xy_mm[i + 3];
  style.speed_mm_s = has_points ? speed_mm_s : 0;
  MP_ASSIGN_OR_RETURN(Exposure exposure, Begin(pen, style));

  const size_t first = layer_.exposures.size();
  for (size_t i = 0; i + 4 <= xy_mm.size(); i += stride) {
    const auto power = changes.powers_w.find(i / stride);
    const auto speed = changes.speeds_mm_s.find(i / stride);
    const bool new_power = power != changes.powers_w.end();
    const bool new_speed = speed != changes.speeds_mm_s.end();
    if (new_power) exposure.power_w = power->second;
    if (new_speed) speed_mm_s = speed->second;
    if (new_power || new_speed) {
      style.has_power |= new_power;
      style.has_speed |= new_speed;
      style.speed_mm_s = has_points ? speed_mm_s : 0;
      MP_ASSIGN_OR_RETURN(exposure.style, StyleIndex(style));
    }
    exposure.from = {xy_mm[i], xy_mm[i + 1]};
    exposure.to = {xy_mm[i + 2], xy_mm[i + 3]};
    facts_.point_hatches +=
        stride == 4 && !HasLength(exposure) && !style.repeat ? 1 : 0;
    exposure.duration_s = Distance(exposure.from, exposure.to) / speed_mm_s;
    MP_RETURN_IF_ERROR(Append(exposure));
  }
  if (pen.kind == ExposureKind::kHatch) {
    facts_.has_hatches |= stride == 4 && layer_.exposures.size() > first;
    guessed_.resize(first);
    guessed_.resize(layer_.exposures.size(), !pen.kind_known);
  }
  return absl::OkStatus();
}

absl::Status LayerBuilder::AddSpots(const Pen& pen,
                                    std::span<const double> xy_mm,
                                    double dwell_s, int times) {
  Style style = StyleOfPen(pen);
  // A spot needs none.
  style.has_speed = true;
  MP_ASSIGN_OR_RETURN(Exposure exposure, Begin(pen, style));
  const int once = exposure.style;
  style.repeat = true;
  MP_ASSIGN_OR_RETURN(const int again, times > 1 ? StyleIndex(style) : once);
  // A support stays one, and its time shows that it is a spot.
  if (exposure.kind != ExposureKind::kSupport || dwell_s == 0)
    exposure.kind = ExposureKind::kSpot;
  exposure.duration_s = dwell_s;
  for (size_t i = 0; i + 2 <= xy_mm.size(); i += 2) {
    exposure.from = exposure.to = {xy_mm[i], xy_mm[i + 1]};
    for (int time = 0; time < times; ++time) {
      exposure.style = time == 0 ? once : again;
      MP_RETURN_IF_ERROR(Append(exposure));
    }
  }
  return absl::OkStatus();
}

absl::Status LayerBuilder::AddLayer(const ToolpathLayer& other) {
  std::vector<int> styles;
  for (const Style& style : other.styles) {
    MP_ASSIGN_OR_RETURN(styles.emplace_back(), StyleIndex(style));
  }
  const int first = records_;
  auto directive = other.directives.begin();
  for (size_t i = 0; i <= other.exposures.size(); ++i) {
    for (; directive != other.directives.end() && directive->before == i;
         ++directive)
      MP_RETURN_IF_ERROR(Keep(*directive));
    if (i == other.exposures.size()) break;
    Exposure exposure = other.exposures[i];
    exposure.style = styles[exposure.style];
    exposure.feature += first;
    records_ = exposure.feature + 1;
    MP_RETURN_IF_ERROR(Append(exposure));
  }
  return absl::OkStatus();
}

absl::Status LayerBuilder::Repeat(uint64_t passes) {
  if (layer_.exposures.empty()) return absl::OkStatus();
  FindContours();
  ToolpathLayer again{.exposures = layer_.exposures, .styles = layer_.styles};
  for (Style& style : again.styles) style.repeat = true;
  for (const Directive& own : layer_.directives) {
    if (own.pause_s == 0) continue;
    again.directives.push_back({.syntax = own.syntax,
                                .kind = Directive::Kind::kIdle,
                                .pause_s = own.pause_s,
                                .laser = own.laser,
                                .before = own.before});
  }
  if (passes >
      kMaxVectorsPerLayer / (again.exposures.size() + again.styles.size() +
                             again.directives.size()))
    return BadInput(
        "with its repeats, the layer has more vectors than the limit of {}",
        kMaxVectorsPerLayer);
  const size_t marker = layer_.directives.size();
  MP_RETURN_IF_ERROR(Keep({.syntax = layer_.directives.at(0).syntax,
                           .kind = Directive::Kind::kIdle}));
  for (; passes > 0; --passes) MP_RETURN_IF_ERROR(AddLayer(again));
  layer_.directives[marker].covers =
      layer_.exposures.size() - again.exposures.size();
  return absl::OkStatus();
}

absl::Status LayerBuilder::Keep(Directive directive) {
  MP_RETURN_IF_ERROR(Spend(2 * sizeof directive + directive.bytes.size()));
  MP_RETURN_IF_ERROR(
      CheckRange("the pause in s", directive.pause_s, {0, kMaxLayerSeconds}));
  MP_RETURN_IF_ERROR(
      CheckRange("the laser's index", directive.laser, kLaserRange));
  timeline_->Pause(directive.laser, directive.pause_s);
  directive.before = layer_.exposures.size();
  layer_.directives.push_back(std::move(directive));
  return absl::OkStatus();
}

void LayerBuilder::Cover() {
  Directive& last = layer_.directives.back();
  last.covers = layer_.exposures.size() - last.before;
}

}  // namespace meltpath
