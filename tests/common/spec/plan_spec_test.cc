#include <cmath>
#include <set>

#include "common/material/alloys.h"
#include "common/spec/kinds.h"
#include "common/spec/material_spec.h"
#include "common/text/message_json.h"
#include "tests/support/support.h"

namespace meltpath {
namespace {

using google::protobuf::FieldDescriptor;
using test::IsBadInput;
using test::Must;

constexpr char kTitanium[] =
    R"({"density_kg_m3": 4430, "specific_heat_j_kg_k": 700,
        "conductivity_w_m_k": 20, "liquidus_k": 1923, "absorptivity": 0.4})";

v1::PlanSpec PlanOf(const std::string& fields) {
  return Must(FromJson<v1::PlanSpec>("spec", "{" + fields + "}"));
}

v1::Material Titanium() {
  return Must(FromJson<v1::Material>("material", kTitanium));
}

TEST(PlanSpecTest, FillsInTheDocumentedDefaults) {
  v1::PlanSpec spec = Must(Resolve(v1::PlanSpec()));
  EXPECT_EQ(Must(MaterialFromProto(spec.material_properties())),
            (Material{4430, 700, 20, 1923, 0.4, 0.2}));
  spec.clear_material_properties();
  EXPECT_EQ(ToJson(spec), ToJson(PlanOf(R"(
      "units": "mm", "layer_mm": 0.05, "hatch_mm": 0.1, "pattern": "chessboard",
      "island_mm": 5, "angle_deg": 0, "rotate_deg": 67, "contours": 1,
      "contour_offset_mm": 0.05, "first_layer": 1, "order": "best",
      "objective": "thermal", "search_moves": 1000, "seed": 0,
      "material": "ti6al4v", "initial_k": 300, "power_w": 200,
      "speed_mm_s": 1200, "sigma_mm": 0.03, "jump_mm_s": 5000,
      "formats": ["cli"])")));
}

TEST(PlanSpecTest, KeepsZerosTidiesNamesAndListsAndIsIdempotent) {
  const v1::PlanSpec once = Must(Resolve(PlanOf(R"(
      "part": {"name": "a.stl"}, "contours": 0, "jump_mm_s": 0, "rotate_deg": 0,
      "search_moves": 0, "hatch_mm": 0.3, "material": "IN718", "order": "LHI",
      "formats": ["csv", "CLI", "csv"], "report_layers": [9, 2, 9])")));
  EXPECT_EQ(once.part().name(), "a.stl");
  EXPECT_EQ(once.contours(), 0);
  EXPECT_EQ(once.jump_mm_s(), 0);
  EXPECT_EQ(once.rotate_deg(), 0);
  EXPECT_EQ(once.search_moves(), 0);
  EXPECT_EQ(once.contour_offset_mm(), 0.15);
  EXPECT_EQ(once.material(), "in718");
  EXPECT_EQ(once.order(), "lhi");
  EXPECT_THAT(once.formats(), testing::ElementsAre("cli", "csv"));
  EXPECT_THAT(once.report_layers(), testing::ElementsAre(2, 9));
  EXPECT_EQ(ToJson(Must(Resolve(once))), ToJson(once));
}

TEST(PlanSpecTest, AcceptsAnElectronBeamAndAFoil) {
  EXPECT_OK(Resolve(PlanOf(R"(
      "power_w": 6000, "speed_mm_s": 40000, "jump_mm_s": 8000000,
      "sigma_mm": 0.3, "initial_k": 1300, "plate_mm": 0.001)")));
}

// By reflection, so that a field added without a check fails here.
void ExpectEveryNumberChecked(google::protobuf::Message& message,
                              const v1::PlanSpec& spec) {
  const auto* reflection = message.GetReflection();
  const std::string original = message.SerializeAsString();
  for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
    const FieldDescriptor* field = message.GetDescriptor()->field(i);
    const bool real = field->type() == FieldDescriptor::TYPE_DOUBLE;
    const bool whole = field->type() == FieldDescriptor::TYPE_INT32;
    if (field->is_repeated() || !(real || whole)) continue;
    std::vector<double> values = {field->name().ends_with("_deg") ? -1e3 : -1,
                                  1e9};
    if (real) values.insert(values.end(), {NAN, INFINITY, -INFINITY});
    for (const double value : values) {
      if (real) reflection->SetDouble(&message, field, value);
      if (whole) reflection->SetInt32(&message, field, value);
      EXPECT_TRUE(IsBadInput(
          Resolve(spec), fmt::format("{} is {}; use", field->name(), value)));
      message.ParseFromString(original);
    }
  }
}

TEST(PlanSpecTest, RefusesAbsurdValuesOfEveryNumber) {
  v1::PlanSpec spec;
  ExpectEveryNumberChecked(spec, spec);
  *spec.mutable_material_properties() = Titanium();
  ExpectEveryNumberChecked(*spec.mutable_material_properties(), spec);
}

TEST(PlanSpecTest, RefusesContradictionsAndUnknownNames) {
  const std::pair<const char*, const char*> cases[] = {
      {R"("island_mm": 0.05)", "island_mm is 0.05; use at least hatch_mm"},
      {R"("material": "alsi10mg", "initial_k": 900)", "the liquidus, 868 K"},
      {R"("first_layer": 5, "last_layer": 4)", "first_layer is 5"},
      {R"("last_layer": 4, "report_layers": [5])", "report_layers has 5"},
      {R"("report_layers": [1,2,3,4,5,6,7,8,9])", "use at most 8"},
      {R"("jump_mm_s": 0.001)", "or 0 for instant jumps"},
      {R"("order": "clever")",
       "one of best, smartscan, lhi, sequential, policy"},
      {R"("objective": "speed")", "one of thermal, stress"},
      {R"("gas_window_mm": 3)", "gas_window_mm needs gas_flow_deg"},
      {R"("min_neighbour_s": 2, "max_neighbour_s": 1)", "max_neighbour_s is 1"},
      {R"("pattern": "hex")", "one of chessboard, stripes, lines"},
      {R"("units": "m")", "one of mm, inch"},
      {R"("formats": ["sli"])", "one of cli, cli-plain, cli-binary"},
      {R"("formats": [""])", "an empty name"},
      {R"("material": "tin")", "ti6al4v, 316l, in625, in718, alsi10mg"},
      {R"("material": "custom")", "needs material_properties"},
      {R"("material_properties": {})", "density_kg_m3 is missing"},
  };
  for (const auto& [fields, cause] : cases) {
    EXPECT_TRUE(IsBadInput(Resolve(PlanOf(fields)), cause));
  }
  EXPECT_OK(Resolve(PlanOf(R"("pattern": "lines", "island_mm": 0.05)")));
}

TEST(PlanSpecTest, RefusesAFieldFromANewerClient) {
  v1::PlanSpec spec;
  ASSERT_TRUE(spec.ParseFromString("\xC0\x3E\x01"));
  EXPECT_TRUE(IsBadInput(Resolve(spec), "field number 1000"));
}

TEST(MaterialSpecTest, PropertiesAreCustomUnlessTheyMatchANamedAlloy) {
  v1::PlanSpec spec;
  *spec.mutable_material_properties() = Titanium();
  EXPECT_EQ(Must(Resolve(spec)).material(), "custom");
  spec.set_material("ti6al4v");
  EXPECT_EQ(Must(Resolve(spec)).material(), "ti6al4v");
  spec.set_material("316l");
  EXPECT_TRUE(IsBadInput(Resolve(spec), "not that alloy's"));
}

TEST(MaterialSpecTest, AlloysAreValidDistinctAndHaveTheDefaultPowder) {
  std::set<double> densities;
  for (const std::string& name :
       OptionOf(*v1::PlanSpec::descriptor(), "material").Choices()) {
    if (name == kCustomMaterial) continue;
    ASSERT_NE(FindAlloy(name), nullptr) << name;
    const Material alloy = FindAlloy(name)->material;
    v1::Material message = MaterialToProto(alloy);
    message.clear_powder_conductivity_w_m_k();
    EXPECT_EQ(Must(MaterialFromProto(message)), alloy) << name;
    densities.insert(alloy.density_kg_m3);
  }
  EXPECT_EQ(densities.size(), std::size(kAlloys));
}

}  // namespace
}  // namespace meltpath
