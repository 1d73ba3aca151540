#include <algorithm>
#include <initializer_list>
#include <numbers>
#include <set>

#include "absl/strings/ascii.h"
#include "common/base/lists.h"
#include "common/base/status.h"
#include "common/graph/graph_files.h"
#include "common/text/json_text.h"
#include "common/text/lines.h"
#include "common/text/units.h"

namespace meltpath {
namespace {

// Those that are read, or that only describe the frame.
constexpr std::string_view kFrameFields =
    "assembly_type base_frame_in_rob_base dimension element_list element_num "
    "generate_time material_properties model_name model_type node_list "
    "node_num "
    "uniform_cross_section uniform_material_properties unit";
constexpr std::string_view kMaterialFields =
    "cross_sec_area density iy iz jx material_name poisson_ratio radius "
    "shear_modulus tensile_yeild_stress youngs_modulus";
constexpr size_t kMaxNamedFields = 10;

using Units = std::initializer_list<std::pair<std::string_view, double>>;

// The first of `units` stands in for one that is not given.
absl::StatusOr<double> Factor(const JsonValue& owner, const std::string& key,
                              Units units) {
  const JsonValue* unit = owner.Find(key);
  std::vector<std::string_view> names;
  for (const auto& known : units) {
    if (unit == nullptr || EqualsIgnoringCase(unit->text, known.first))
      return known.second;
    names.push_back(known.first);
  }
  return unit->Fault(fmt::format("{} is {}; use one of {}", key,
                                 Quoted(unit->text), Listed(names)));
}

absl::StatusOr<std::optional<double>> Property(const JsonValue& material,
                                               const std::string& key,
                                               Units units) {
  const JsonValue* value = material.Find(key);
  if (value == nullptr) return std::nullopt;
  MP_ASSIGN_OR_RETURN(const double number, value->Number());
  MP_ASSIGN_OR_RETURN(const double factor,
                      Factor(material, key + "_unit", units));
  if (number <= 0) return value->Fault(key + " must be above 0");
  return number * factor;
}

absl::StatusOr<bool> FlagOf(const JsonValue& flag) {
  if (EqualsIgnoringCase(flag.text, "true")) return true;
  if (EqualsIgnoringCase(flag.text, "false")) return false;
  const absl::StatusOr<double> number = flag.Number();
  if (number.ok() && (*number == 0 || *number == 1)) return *number == 1;
  return flag.Fault(fmt::format("{} is neither true nor false, nor 1 or 0",
                                Quoted(flag.text)));
}

absl::StatusOr<Point3> PointOf(const JsonValue& point) {
  const bool list = point.type == JsonValue::Type::kList;
  if (list && point.items.size() != 3)
    return point.Fault("expected three numbers in [ ]");
  std::array<double, 3> xyz{};
  for (int axis = 0; axis < 3; ++axis) {
    MP_ASSIGN_OR_RETURN(
        const JsonValue* value,
        list ? &point.items[axis] : point.Need(std::string(1, "xyz"[axis])));
    MP_ASSIGN_OR_RETURN(xyz[axis], value->Number());
  }
  return Point3{xyz[0], xyz[1], xyz[2]};
}

// Whether it places the frame where its own coordinates do.
bool IsIdentity(const JsonValue& base) {
  constexpr std::pair<std::string_view, Point3> kIdentity[] = {
      {"origin", {}}, {"xaxis", {1, 0, 0}}, {"yaxis", {0, 1, 0}}};
  return std::all_of(std::begin(kIdentity), std::end(kIdentity),
                     [&](const auto& usual) {
                       const JsonValue* given = base.Find(usual.first);
                       if (given == nullptr) return true;
                       const absl::StatusOr<Point3> point = PointOf(*given);
                       return point.ok() && *point == usual.second;
                     });
}

class FrameReader {
 public:
  absl::StatusOr<GraphFile> Read(const JsonValue& root) {
    MP_RETURN_IF_ERROR(CheckFields(root, kFrameFields));
    if (const JsonValue* unit = root.Find("unit")) {
      const std::optional<double> mm = MmPer(absl::AsciiStrToLower(unit->text));
      if (!mm)
        return unit->Fault(
            fmt::format("unit is {}; use millimeter, centimeter, meter or inch",
                        Quoted(unit->text)));
      mm_per_unit_ = *mm;
    }
    MP_ASSIGN_OR_RETURN(const JsonValue* nodes, ListOf(root, "node"));
    for (const JsonValue& node : nodes->items)
      MP_RETURN_IF_ERROR(ReadNode(node));
    if (!file_.ids.empty() && file_.ids.size() != file_.nodes.size())
      return nodes->Fault("only some of the nodes have a node_id");
    MP_ASSIGN_OR_RETURN(const JsonValue* struts, ListOf(root, "element"));
    for (const JsonValue& strut : struts->items)
      MP_RETURN_IF_ERROR(ReadStrut(strut));
    if (const JsonValue* material = root.Find("material_properties"))
      MP_RETURN_IF_ERROR(ReadProperties(*material));
    AddWarnings(root);
    return std::move(file_);
  }

 private:
  // A name that starts with '_' is a comment.
  absl::Status CheckFields(const JsonValue& object, std::string_view known) {
    std::set<std::string> seen;
    for (const JsonValue& field : object.items) {
      const std::string name = absl::AsciiStrToLower(field.key);
      if (name.empty() || name[0] == '_') continue;
      if (!seen.insert(name).second)
        return field.Fault(Quoted(field.key) + " is given twice");
      if (!IsOneOf(name, known) && !name.ends_with("_unit") &&
          unread_.size() < kMaxNamedFields)
        unread_.insert(Quoted(field.key));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<const JsonValue*> ListOf(const JsonValue& root,
                                          const std::string& thing) {
    MP_ASSIGN_OR_RETURN(const JsonValue* list, root.Need(thing + "_list"));
    if (list->type != JsonValue::Type::kList)
      return list->Fault(thing + "_list must be a list");
    const JsonValue* count = root.Find(thing + "_num");
    if (count != nullptr &&
        count->Number().value_or(-1) != list->items.size()) {
      file_.warnings.push_back(
          fmt::format("{0}_num is {1}, but {0}_list has {2}. The list is used.",
                      thing, Quoted(count->text), list->items.size()));
    }
    return list;
  }

  absl::Status ReadNode(const JsonValue& node) {
    MP_RETURN_IF_ERROR(CheckFields(node, "point node_id is_grounded fixities"));
    MP_ASSIGN_OR_RETURN(const JsonValue* point, node.Need("point"));
    MP_RETURN_IF_ERROR(CheckFields(*point, "x y z"));
    MP_ASSIGN_OR_RETURN(const Point3 p, PointOf(*point));
    MP_RETURN_IF_ERROR(node.Blame(AddNode(mm_per_unit_ * p, file_)));
    if (const JsonValue* id = node.Find("node_id")) {
      MP_ASSIGN_OR_RETURN(const double number, id->Number());
      MP_RETURN_IF_ERROR(id->Blame(AddNodeId(number, file_)));
    }
    return ReadGround(node);
  }

  // Fixities say in which of its six ways a node cannot move.
  absl::Status ReadGround(const JsonValue& node) {
    const JsonValue* fixities = node.Find("fixities");
    const bool has_fixities = fixities != nullptr && !fixities->items.empty();
    int fixed = 0;
    for (size_t i = 0; has_fixities && i < fixities->items.size(); ++i) {
      MP_ASSIGN_OR_RETURN(const bool held, FlagOf(fixities->items[i]));
      fixed += held ? 1 : 0;
    }
    bool grounded = fixed > 0;
    if (const JsonValue* flag = node.Find("is_grounded");
        flag != nullptr && flag->text != "null") {
      MP_ASSIGN_OR_RETURN(grounded, FlagOf(*flag));
    }
    other_fixities_ |= has_fixities && fixed != (grounded ? 6 : 0);
    file_.grounded.push_back(grounded);
    return absl::OkStatus();
  }

  absl::Status ReadStrut(const JsonValue& strut) {
    MP_RETURN_IF_ERROR(CheckFields(strut, "end_node_ids element_id layer_id"));
    MP_ASSIGN_OR_RETURN(const JsonValue* list, strut.Need("end_node_ids"));
    MP_ASSIGN_OR_RETURN(const auto ends, list->Pair());
    if (const JsonValue* layer = strut.Find("layer_id"))
      layers_.insert(layer->text);
    return list->Blame(AddEdge(ends[0], ends[1], 0, file_));
  }

  absl::Status ReadProperties(const JsonValue& material) {
    MP_RETURN_IF_ERROR(CheckFields(material, kMaterialFields));
    const Units stress = {{"kn/cm2", 10}, {"kn/m2", 1e-3}, {"mpa", 1},
                          {"n/mm2", 1},   {"gpa", 1e3},    {"pa", 1e-6}};
    MP_ASSIGN_OR_RETURN(file_.modulus_mpa,
                        Property(material, "youngs_modulus", stress));
    MP_ASSIGN_OR_RETURN(file_.shear_modulus_mpa,
                        Property(material, "shear_modulus", stress));
    MP_ASSIGN_OR_RETURN(file_.density_kg_m3,
                        Property(material, "density",
                                 {{"kn/m3", 1000 / 9.80665}, {"kg/m3", 1}}));
    if (material.Find("poisson_ratio") != nullptr && !file_.shear_modulus_mpa)
      unread_.insert(Quoted("poisson_ratio"));
    return ReadSection(material);
  }

  absl::Status ReadSection(const JsonValue& material) {
    MP_ASSIGN_OR_RETURN(
        const auto area_mm2,
        Property(
            material, "cross_sec_area",
            {{"centimeter^2", 100}, {"cm2", 100}, {"m2", 1e6}, {"mm2", 1}}));
    if (!area_mm2) {
      for (const char* name : {"radius", "iy", "iz", "jx"}) {
        if (const JsonValue* field = material.Find(name))
          unread_.insert(Quoted(field->key));
      }
      return absl::OkStatus();
    }
    file_.diameter_mm = 2 * std::sqrt(*area_mm2 / std::numbers::pi);
    const double round_mm4 = *area_mm2 * *area_mm2 / (4 * std::numbers::pi);
    for (const std::string name : {"iy", "iz", "jx"}) {
      const auto mm4 = Property(
          material, name,
          {{"centimeter^4", 1e4}, {"cm4", 1e4}, {"m4", 1e12}, {"mm4", 1}});
      const double own_mm4 = name == "jx" ? 2 * round_mm4 : round_mm4;
      unround_ |=
          !mm4.ok() || std::abs(mm4->value_or(own_mm4) / own_mm4 - 1) > 0.01;
    }
    return absl::OkStatus();
  }

  void AddWarnings(const JsonValue& root) {
    const auto warn = [&](bool applies, std::string warning) {
      if (applies) file_.warnings.push_back(std::move(warning));
    };
    const JsonValue* base = root.Find("base_frame_in_rob_base");
    warn(base != nullptr && !IsIdentity(*base),
         "base_frame_in_rob_base is not applied: the route is in the frame's "
         "own coordinates.");
    warn(layers_.size() > 1,
         "The struts' layer_id is not followed: the route finds its own "
         "order.");
    warn(other_fixities_,
         "Some nodes' fixities are not followed: a grounded node is held in "
         "all six ways, and any other in none.");
    warn(unround_,
         "Iy, Iz and Jx are not those of a round strut of cross_sec_area, but "
         "the struts are taken as such.");
    for (const char* name :
         {"uniform_cross_section", "uniform_material_properties"}) {
      const JsonValue* flag = root.Find(name);
      warn(flag != nullptr && !FlagOf(*flag).value_or(false),
           fmt::format("{} is not true, but all struts are taken as alike.",
                       name));
    }
    warn(!unread_.empty(),
         fmt::format("These fields are not read: {}.", Listed(unread_)));
  }

  GraphFile file_{.has_edges = true};
  double mm_per_unit_ = 1;
  std::set<std::string> unread_;
  std::set<std::string> layers_;
  bool other_fixities_ = false;
  bool unround_ = false;
};

}  // namespace

absl::StatusOr<GraphFile> ReadFrameJson(std::string_view text) {
  MP_ASSIGN_OR_RETURN(const JsonValue root, ParseJson(text));
  return FrameReader().Read(root);
}

}  // namespace meltpath
