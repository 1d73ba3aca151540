#include "services/planner/jobs/plan/plan_report.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "common/report/chart.h"
#include "common/report/format.h"
#include "common/wire/layer_wire.h"
#include "services/planner/task/figures.h"
#include "services/planner/task/plan_options.h"

namespace meltpath::planner {
namespace {

using report::FormatCount;
using report::FormatDuration;
using report::FormatFixed;
using report::FormatNumber;
using report::Headline;

// Smaller changes would be shown as 0.0%.
constexpr double kLeastPercent = 0.05;

constexpr int kSkinMapPixels = 360;

constexpr const char* kSequentialLabel = "Sequential";

std::string PlannedLabel(const v1::PlanResult& result) {
  return "Planned (" + result.spec().order() + ")";
}

// How much lower the planned non-uniformity is than the sequential one.
double GainPercent(const v1::PlanSummary& summary) {
  const double sequential_k = summary.sequential().nonuniformity_k();
  if (!(sequential_k > 0)) return 0;
  return 100 * (1 - summary.planned().nonuniformity_k() / sequential_k);
}

std::string Subtitle(const v1::PlanResult& result) {
  const v1::PlanSpec& spec = result.spec();
  if (result.summary().has_reordered()) {
    return fmt::format("{} · re-ordered from {} · {:g} mm layers · order: {}",
                       AlloyName(spec), result.summary().reordered().format(),
                       spec.layer_mm(), spec.order());
  }
  return fmt::format(
      "{} · {} · {:g} mm layers · {:g} mm hatch · {:g} W at {:g} mm/s · order: "
      "{}",
      AlloyName(spec), spec.pattern(), spec.layer_mm(), spec.hatch_mm(),
      spec.power_w(), spec.speed_mm_s(), spec.order());
}

Headline GainHeadline(const v1::PlanResult& result) {
  const v1::PlanSummary& summary = result.summary();
  const char* label = "Thermal non-uniformity";
  const std::string planned =
      FormatNumber(summary.planned().nonuniformity_k()) + " K";
  if (!Reordered(result.spec())) return {label, planned, "in sequential order"};
  const double gain = GainPercent(summary);
  return {label,
          std::abs(gain) < kLeastPercent
              ? "No gain"
              : fmt::format("{}% {}", FormatFixed(std::abs(gain), 1),
                            gain > 0 ? "lower" : "higher"),
          fmt::format("{} against {} K sequential", planned,
                      FormatNumber(summary.sequential().nonuniformity_k()))};
}

Headline AddedTimeHeadline(const v1::PlanSummary& summary) {
  const char* label = "Added build time";
  // Less than this is rounding in the sums.
  if (std::abs(summary.added_time_s()) < 1e-6) {
    return {label, "None", "against the sequential order"};
  }
  const char* sign = summary.added_time_s() > 0 ? "+" : "";
  return {label, sign + FormatDuration(summary.added_time_s()),
          fmt::format("{}{}% of the sequential scan time", sign,
                      FormatNumber(summary.added_time_percent(), 2))};
}

void AddVerdict(report::Page& page, const v1::PlanResult& result) {
  const v1::PlanSummary& summary = result.summary();
  page.AddHeadlines({GainHeadline(result),
                     AddedTimeHeadline(summary),
                     {"Scan time", FormatDuration(summary.planned().time_s()),
                      "marks and jumps, no recoating"},
                     {"Layers", FormatCount(summary.layers()),
                      FormatNumber(summary.volume_mm3()) + " mm³ of metal"}});
  page.AddWarnings(ToVector(result.warnings()));
  if (const v1::Verification& proof = summary.reordered(); proof.verified()) {
    page.AddNote(fmt::format(
        "Only the order changed: {} features moved. Every scan file was read "
        "back, and all {} vectors have the ends, beam, "
        "laser, part, role and settings of the input, with its pauses and "
        "other records in their places. "
        "Sequential means the input's own order.",
        FormatCount(proof.moved_features()), FormatCount(proof.vectors())));
  } else if (summary.has_reordered()) {
    page.AddNote(
        fmt::format("This plan is not verified, since a file lacks something "
                    "that the input has. The warnings say what. {} "
                    "Sequential means the input's own order.",
                    proof.verified_formats().empty()
                        ? "No file has all of it."
                        : "These formats have all of it: " +
                              Listed(proof.verified_formats()) + "."));
  }

  const auto count_layers = [&](auto predicate) {
    return std::count_if(result.layers().begin(), result.layers().end(),
                         predicate);
  };
  const auto worse = count_layers([](const v1::LayerResult& layer) {
    return layer.planned().nonuniformity_k() >
           layer.sequential().nonuniformity_k() * (1 + kLeastPercent / 100);
  });
  if (summary.has_edges() || summary.has_tuning()) {
    page.AddNote(fmt::format(
        "Non-uniformity and surface temperatures are those of the order with a "
        "steady beam. The times include {}.",
        summary.has_edges() ? "idle time and build-up" : "the tuned speeds"));
  }
  if (summary.has_edges()) return;
  if (summary.planned().has_deformation_um()) {
    page.AddNote(fmt::format(
        "This order lowers the elastic deformation while a layer is scanned, "
        "rather than the non-uniformity: {} µm against {} µm sequential. Use "
        "meltpath stress to judge what remains afterwards.",
        FormatNumber(summary.planned().deformation_um()),
        FormatNumber(summary.sequential().deformation_um())));
    return;
  }
  if (!Reordered(result.spec())) {
    page.AddNote(
        "This plan is in sequential order, which is the baseline, so there is "
        "no gain to show. Use --order best to even out the heat.");
  } else if (count_layers([](const auto& l) { return l.features() > 1; }) ==
             0) {
    page.AddNote(
        "No layer has more than one feature, so there is nothing to reorder. "
        "Smaller islands or the lines pattern give the planner a choice.");
  } else if (GainPercent(summary) < kLeastPercent) {
    page.AddNote(
        "On the heat model, this order is no more even than the sequential "
        "one.");
  } else if (worse > 0) {
    page.AddNote(fmt::format(
        "This order is less even than the sequential one on {} of {} layers.",
        FormatCount(worse), FormatCount(summary.layers())));
  }
}

report::Html Totals(const v1::PlanResult& result) {
  report::Table table = NumberTable(
      "Whole build", {"Order", "Non-uniformity (K)", "Mean surface (K)",
                      "Hottest cell (K)", "Scan time (s)"});
  const auto add = [&](const std::string& name, const v1::OrderScore& score) {
    table.rows.push_back({name, FormatNumber(score.nonuniformity_k()),
                          FormatNumber(score.mean_k()),
                          FormatNumber(score.peak_k()),
                          FormatNumber(score.time_s(), 4)});
  };
  add(kSequentialLabel, result.summary().sequential());
  if (Reordered(result.spec()) || result.summary().has_edges() ||
      result.summary().has_tuning())
    add(PlannedLabel(result), result.summary().planned());
  return Draw(table);
}

// Layers without features were not scored, and so are gaps.
template <typename Value>
std::vector<Point> ByLayer(const v1::PlanResult& result, Value value) {
  std::vector<Point> points;
  points.reserve(result.layers_size());
  for (const v1::LayerResult& layer : result.layers()) {
    points.push_back({static_cast<double>(layer.layer()),
                      layer.features() > 0 ? value(layer) : NAN});
  }
  return points;
}

std::vector<report::Series> BothOrders(const v1::PlanResult& result,
                                       double (v1::OrderScore::*score)()
                                           const) {
  std::vector<report::Series> series;
  series.push_back(
      {kSequentialLabel,
       ByLayer(result, [&](auto& l) { return (l.sequential().*score)(); }),
       /*baseline=*/Reordered(result.spec())});
  if (Reordered(result.spec())) {
    series.push_back({PlannedLabel(result), ByLayer(result, [&](auto& l) {
                        return (l.planned().*score)();
                      })});
  }
  return series;
}

void AddLayerCharts(report::Page& page, const v1::PlanResult& result) {
  const report::ChartAxis layer_axis = {.title = "Layer",
                                        .whole_numbers = true};
  page.AddRow({Draw(report::LineChart{
      .title = "Non-uniformity per layer",
      .caption = "How far the surface temperature strays from its mean while "
                 "the layer is scanned. Lower is more even.",
      .x = layer_axis,
      .y = {.title = "Non-uniformity (K)", .include_zero = true},
      .series = BothOrders(result, &v1::OrderScore::nonuniformity_k)})});

  std::vector<report::Html> charts = {Draw(report::LineChart{
      .title = "Mean surface temperature",
      .caption = "It rises where heat cannot drain: over powder, and in thin "
                 "walls.",
      .x = layer_axis,
      .y = {.title = "Temperature (K)"},
      .series = BothOrders(result, &v1::OrderScore::mean_k)})};
  if (Reordered(result.spec())) {
    const auto added_ms = [](const v1::LayerResult& layer) {
      // To the microsecond, so that rounding errors are not magnified.
      return std::round(1e6 * (layer.planned().time_s() -
                               layer.sequential().time_s())) /
             1e3;
    };
    charts.push_back(Draw(report::LineChart{
        .title = "Added time per layer",
        .caption = result.summary().has_tuning()
                       ? "Planned less sequential."
                       : "Planned less sequential. Only the jumps differ.",
        .x = layer_axis,
        .y = {.title = "Added time (ms)", .include_zero = true},
        .series = {{.points = ByLayer(result, added_ms)}}}));
  }
  page.AddRow(charts);
}

std::string Describe(const v1::LayerResult& layer, bool reordered) {
  std::string text = fmt::format(
      "At z = {:g} mm: {} mm² in {} feature{}, modelled on {} mm cells. "
      "Non-uniformity is {} K and the scan takes {}",
      layer.z_mm(), FormatNumber(layer.area_mm2()),
      FormatCount(layer.features()), layer.features() == 1 ? "" : "s",
      FormatNumber(layer.cell_mm(), 2),
      FormatNumber(layer.planned().nonuniformity_k()),
      FormatDuration(layer.planned().time_s()));
  if (reordered) {
    text += fmt::format(", against {} K and {} in sequential order",
                        FormatNumber(layer.sequential().nonuniformity_k()),
                        FormatDuration(layer.sequential().time_s()));
  }
  return text + ".";
}

// A panel for the core and one for each skin that the layer has.
report::Html SkinMaps(const v1::PlanSpec& spec,
                      const v1::LayerEvidence& evidence) {
  struct Zone {
    const char* name;
    Beam beam;
    std::vector<int> features;
  };
  const PlateOptions plate = PlanOptions(spec).plate;
  std::vector<Zone> zones = {
      {"Downskin", plate.downskin_beam, ToVector(evidence.downskin_features())},
      {"Upskin", plate.upskin_beam, ToVector(evidence.upskin_features())}};
  std::set<int> skin(zones[0].features.begin(), zones[0].features.end());
  skin.insert(zones[1].features.begin(), zones[1].features.end());
  Zone& core = *zones.insert(zones.begin(), {"Core", plate.beam});
  for (int feature = 0; feature < evidence.features_size(); ++feature) {
    if (!skin.contains(feature)) core.features.push_back(feature);
  }

  report::MapFigure figure = {
      .title = "Core and skins",
      .caption =
          "Where the hatching has each beam. Solid supports are drawn "
          "with the core.",
      .scale_title = "Power over speed (J/mm)",
      .outline = FromProto(evidence.outline()).value_or(Region())};
  figure.scale.range = {0, 0};
  for (const Zone& zone : zones) {
    if (zone.features.empty()) continue;
    const double j_mm = zone.beam.power_w / zone.beam.speeds.mark_mm_s;
    figure.scale.range.Add(j_mm);
    report::Raster raster =
        report::BlankRaster(Bounds(figure.outline), kSkinMapPixels);
    for (const int feature : zone.features) {
      const auto& xy = evidence.features(feature).vectors_mm();
      for (int i = 0; i + 3 < xy.size(); i += 4) {
        PaintTrack(raster, {xy[i], xy[i + 1]}, {xy[i + 2], xy[i + 3]},
                   spec.hatch_mm(), static_cast<float>(j_mm));
      }
    }
    figure.panels.push_back(
        {fmt::format("{}: {:g} W at {:g} mm/s", zone.name, zone.beam.power_w,
                     zone.beam.speeds.mark_mm_s),
         std::move(raster)});
  }
  return Draw(figure);
}

// One layer's order, temperatures and non-uniformity.
void AddLayerSection(report::Page& page, const v1::PlanResult& result,
                     const v1::LayerEvidence& evidence) {
  page.AddSection("Layer " + FormatCount(evidence.layer()));
  if (evidence.features().empty()) {
    page.AddParagraph(
        "This layer has no hatching, so it has no order to show.");
    return;
  }
  const auto layer = std::find_if(
      result.layers().begin(), result.layers().end(),
      [&](const auto& one) { return one.layer() == evidence.layer(); });
  if (layer != result.layers().end() && !evidence.edges().empty()) {
    AddEdgeFigures(page, layer->edges(), evidence);
    return;
  }
  if (layer != result.layers().end())
    page.AddParagraph(Describe(*layer, Reordered(result.spec())));

  if (evidence.downskin_features_size() + evidence.upskin_features_size() > 0)
    page.AddRow({SkinMaps(result.spec(), evidence)});
  std::vector<Shown> orders = {{kSequentialLabel, evidence.sequential()}};
  if (Reordered(result.spec())) {
    orders.push_back({PlannedLabel(result), evidence.planned()});
  }
  AddLayerFigures(page, evidence, orders, result.spec().hatch_mm());
  if (evidence.has_tuning())
    AddTuningFigures(page, result.spec().tuning(), evidence.tuning());
}

report::Table ToolpathTable(const v1::PlanSummary& summary) {
  report::Table table = FigureTable(
      "Toolpath",
      {{"Features", FormatCount(summary.features())},
       {"Vectors", FormatCount(summary.vectors())},
       {"Marked length (m)", FormatNumber(summary.mark_length_mm() / 1000)}});
  const auto add_skin = [&](const char* label, const v1::SkinSummary& skin) {
    table.rows.push_back({label, FormatNumber(skin.mark_length_mm() / 1000)});
  };
  if (summary.has_downskin())
    add_skin("Of that, downskin (m)", summary.downskin());
  if (summary.has_upskin()) add_skin("Of that, upskin (m)", summary.upskin());
  return table;
}

void AddExplanation(report::Page& page) {
  page.AddSection("What these figures are");
  page.AddParagraph(
      "Temperatures come from a linear model of heat conduction in the part, "
      "the powder around it and the base. Its cells are far larger than the "
      "melt pool, its material properties are constant, and every layer starts "
      "at the same temperature. Use the figures to compare orders and to find "
      "where heat gathers. They are not calibrated temperatures, and they do "
      "not predict melting or defects.");
  page.AddParagraph(
      "A feature is an island, stripe or line. Non-uniformity is the standard "
      "deviation of the temperature over the layer's surface, taken after each "
      "feature and averaged over the layer, and then over the layers. The "
      "sequential order scans the same vectors, one neighbouring feature after "
      "another.");
}

}  // namespace

std::string RenderPlanReport(const v1::PlanResult& result,
                             std::span<const v1::LayerEvidence> evidence) {
  const std::string& name = result.input().name();
  report::Page page("Meltpath scan plan", name.empty() ? "Unnamed part" : name,
                    Subtitle(result));
  AddVerdict(page, result);
  page.AddSection("The build");
  if (result.layers_size() > 1) AddLayerCharts(page, result);
  page.AddRow({Totals(result)});
  if (result.summary().has_tuning())
    page.AddRow({TuningTable(result.summary().tuning())});
  for (const v1::LayerEvidence& layer : evidence) {
    AddLayerSection(page, result, layer);
  }
  AddExplanation(page);
  if (result.summary().has_edges() || result.summary().has_tuning())
    AddHalfSpaceNote(page);
  std::vector<v1::FileRef> inputs = {result.input()};
  for (const auto* files :
       {&result.spec().more_parts(), &result.spec().supports()})
    inputs.insert(inputs.end(), files->begin(), files->end());
  return RenderWithRecord(page, result, inputs,
                          ToolpathTable(result.summary()));
}

}  // namespace meltpath::planner
