// The rules between the fields of a plan.

#include <set>

#include "common/base/limits.h"
#include "common/policy/policy_name.h"
#include "common/spec/powder_bed.h"

namespace meltpath {
namespace {

constexpr int kMaxPlateFiles = 500;
constexpr int kSkinLayers = 2;

// Some fields select another, or change its default.
void SelectByOthers(v1::PlanSpec& spec) {
  if (spec.order().empty() && !spec.policy().empty()) spec.set_order("policy");
  if (spec.edges().empty() && spec.has_build_up()) spec.set_edges("build-up");
  if (spec.edges().empty() || spec.edges() == "none") return;
  if (spec.pattern().empty()) spec.set_pattern("lines");
  if (spec.order().empty()) spec.set_order("sequential");
  if (!spec.has_jump_mm_s()) spec.set_jump_mm_s(0);
}

absl::Status ResolveLayers(v1::PlanSpec& spec) {
  const int last = spec.has_last_layer() ? spec.last_layer() : kMaxLayers;
  if (spec.first_layer() > last) {
    return BadInput("first_layer is {}; use at most last_layer, which is {}",
                    spec.first_layer(), last);
  }

  const std::set<int> drawn(spec.report_layers().begin(),
                            spec.report_layers().end());
  if (drawn.size() > kMaxReportLayers) {
    return BadInput("report_layers has {} layers; use at most {}", drawn.size(),
                    kMaxReportLayers);
  }
  spec.clear_report_layers();
  for (const int layer : drawn) {
    if (layer < spec.first_layer() || layer > last) {
      return BadInput("report_layers has {}; use planned layers, from {} to {}",
                      layer, spec.first_layer(), last);
    }
    spec.add_report_layers(layer);
  }
  return absl::OkStatus();
}

absl::Status ResolvePolicy(v1::PlanSpec& spec) {
  if (spec.order() != "policy") {
    if (spec.policy().empty() && spec.policy_version().empty())
      return absl::OkStatus();
    return BadInput("policy needs the order policy, not {}", spec.order());
  }
  if (spec.policy().empty()) {
    return BadInput("order is policy, so policy must name a stored one");
  }
  MP_ASSIGN_OR_RETURN(PolicyName id,
                      PolicyName::Parse("policy", spec.policy()));
  if (id.version.empty()) id.version = spec.policy_version();
  MP_RETURN_IF_ERROR(
      PolicyName::Parse("policy_version", id.ToString()).status());
  spec.set_policy(id.name);
  spec.set_policy_version(id.version);
  return absl::OkStatus();
}

absl::Status ResolveOrderRules(v1::PlanSpec& spec) {
  if (spec.objective() == "stress" &&
      (spec.order() == "lhi" || spec.order() == "policy")) {
    return BadInput(
        "objective is stress, which the order {} does not look at; use best, "
        "smartscan or sequential",
        spec.order());
  }
  if (spec.has_gas_window_mm() && !spec.has_gas_flow_deg()) {
    return BadInput("gas_window_mm needs gas_flow_deg");
  }
  if (spec.has_gas_flow_deg() && !spec.has_gas_window_mm()) {
    spec.set_gas_window_mm(spec.island_mm());
  }
  if (!spec.has_max_neighbour_s()) return absl::OkStatus();
  return CheckRange("max_neighbour_s", spec.max_neighbour_s(),
                    {spec.min_neighbour_s(), kMaxLayerSeconds});
}

absl::Status ResolveHatching(v1::PlanSpec& spec) {
  if (!spec.has_downskin_layers() &&
      (spec.has_downskin_power_w() || spec.has_downskin_speed_mm_s() ||
       spec.has_downskin_contour_power_w() ||
       spec.has_downskin_contour_speed_mm_s()))
    spec.set_downskin_layers(kSkinLayers);
  if (!spec.has_upskin_layers() &&
      (spec.has_upskin_power_w() || spec.has_upskin_speed_mm_s()))
    spec.set_upskin_layers(kSkinLayers);
  if (spec.has_skin_angle_deg() && !spec.has_downskin_layers() &&
      !spec.has_upskin_layers()) {
    return BadInput("skin_angle_deg needs a downskin or an upskin");
  }
  if (spec.pattern() == "lines") return absl::OkStatus();
  for (const auto& [field, mm] :
       {std::pair("overlap_mm", spec.overlap_mm()),
        std::pair("min_vector_mm", spec.min_vector_mm())}) {
    if (mm <= spec.island_mm() / 2) continue;
    return BadInput("{} is {}; use at most half of island_mm, which is {}",
                    field, mm, spec.island_mm());
  }
  return absl::OkStatus();
}

// Edges lay a whole layer out anew, with one beam.
absl::Status CheckEdgeHatching(const v1::PlanSpec& spec) {
  if (spec.edges() == "none") return absl::OkStatus();
  if (spec.downskin_layers() > 0 || spec.upskin_layers() > 0) {
    return BadInput(
        "edges is {}, which keeps one beat for whole lines at one speed; it "
        "cannot give a downskin or an upskin its own beam",
        spec.edges());
  }
  if (spec.has_contour_power_w() || spec.has_contour_speed_mm_s() ||
      spec.contours_first()) {
    return BadInput(
        "edges is {}, which scans the contours last and with the beam of the "
        "hatching; leave out contours_first, contour_power_w and "
        "contour_speed_mm_s",
        spec.edges());
  }
  if (spec.edges() == "build-up" && spec.min_vector_mm() > 0) {
    return BadInput(
        "min_vector_mm cannot be kept by the edges build-up, whose extra "
        "passes are as short as the edges that they warm");
  }
  return absl::OkStatus();
}

// Edges and tuning set a layer's timing once it is ordered.
absl::Status CheckTiming(const v1::PlanSpec& spec) {
  const bool edges = spec.edges() != "none";
  const bool timed = spec.has_min_neighbour_s() || spec.has_max_neighbour_s();
  if (spec.has_build_up() && spec.edges() != "build-up") {
    return BadInput("build_up needs the edges build-up, not {}", spec.edges());
  }
  if (edges && (spec.pattern() != "lines" || spec.order() != "sequential")) {
    return BadInput(
        "edges is {}, which keeps the beat of one line after another; use the "
        "pattern lines and the order sequential, not {} and {}",
        spec.edges(), spec.pattern(), spec.order());
  }
  if (edges && spec.has_tuning()) {
    return BadInput(
        "edges is {}, whose timing tuning would undo by changing the speed; "
        "use one or the other",
        spec.edges());
  }
  if ((edges || spec.has_tuning()) && spec.has_max_added_percent()) {
    return BadInput(
        "max_added_percent caps an order's jumps, and cannot cap the time that "
        "edges or tuning add");
  }
  if (edges && spec.turn_s() > 0) {
    return BadInput("turn_s would break the beat that the edges {} keep",
                    spec.edges());
  }
  if (timed && spec.has_tuning()) {
    return BadInput(
        "tuning changes the speed, and so cannot keep to min_neighbour_s or "
        "max_neighbour_s");
  }
  if (edges && (timed || spec.has_gas_flow_deg())) {
    return BadInput(
        "edges is {}, which sets the order and the timing; it cannot keep to a "
        "gas flow or to times between neighbours",
        spec.edges());
  }
  return absl::OkStatus();
}

absl::Status CheckScanner(const v1::PlanSpec& spec) {
  const bool delays =
      spec.jump_delay_s() + spec.mark_delay_s() + spec.polygon_delay_s() > 0;
  if (delays && spec.skywriting_s() > 0)
    return BadInput(
        "skywriting_s takes the place of jump_delay_s, mark_delay_s and "
        "polygon_delay_s; use one or the others");
  if ((delays || spec.skywriting_s() > 0) && spec.edges() != "none")
    return BadInput("edges is {}, whose beat delays or skywriting would break",
                    spec.edges());
  return absl::OkStatus();
}

absl::Status CheckFormats(const v1::PlanSpec& spec,
                          const std::set<std::string>& formats) {
  if (spec.has_tuning() && formats.contains("ilt"))
    return BadInput(
        "formats has ilt, which needs a member for each beam and so cannot "
        "hold tuning");
  if (spec.has_preheat() && !formats.contains("obf"))
    return BadInput("preheat is only for the format obf");
  if (spec.has_preheat_repeats() && !spec.has_preheat())
    return BadInput("preheat_repeats needs preheat");
  return absl::OkStatus();
}

}  // namespace

absl::Status ApplyRules(v1::PlanSpec& spec) {
  SelectByOthers(spec);
  MP_RETURN_IF_ERROR(FillPowderBed(spec));
  if (!spec.has_contour_offset_mm())
    spec.set_contour_offset_mm(spec.hatch_mm() / 2);
  if (spec.pattern() != "lines" && spec.island_mm() < spec.hatch_mm()) {
    return BadInput("island_mm is {}; use at least hatch_mm, which is {}",
                    spec.island_mm(), spec.hatch_mm());
  }
  if (spec.more_parts_size() + spec.supports_size() > kMaxPlateFiles) {
    return BadInput(
        "more_parts and supports have more files than the limit of {}; put "
        "them in one 3MF",
        kMaxPlateFiles);
  }
  const std::set<std::string> formats(spec.formats().begin(),
                                      spec.formats().end());
  spec.mutable_formats()->Assign(formats.begin(), formats.end());
  MP_RETURN_IF_ERROR(ResolveLayers(spec));
  MP_RETURN_IF_ERROR(ResolvePolicy(spec));
  MP_RETURN_IF_ERROR(ResolveOrderRules(spec));
  MP_RETURN_IF_ERROR(CheckTiming(spec));
  MP_RETURN_IF_ERROR(ResolveHatching(spec));
  MP_RETURN_IF_ERROR(CheckEdgeHatching(spec));
  MP_RETURN_IF_ERROR(CheckScanner(spec));
  MP_RETURN_IF_ERROR(CheckFormats(spec, formats));
  if (!spec.has_tuning()) return absl::OkStatus();
  return ApplyTuningRules(spec.material_properties().liquidus_k(),
                          spec.initial_k(), *spec.mutable_tuning());
}

}  // namespace meltpath
