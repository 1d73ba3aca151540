#include "common/formats/three_mf_model.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "common/base/status.h"
#include "common/formats/xml_reader.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"

namespace meltpath::three_mf {
namespace {

constexpr std::string_view kCore =
    "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
constexpr std::string_view kSlices =
    "http://schemas.microsoft.com/3dmanufacturing/slice/2015/07";
constexpr std::string_view kAlternatives =
    "http://schemas.microsoft.com/3dmanufacturing/production/alternatives/2021/"
    "04";
// They are read, or say nothing of the shape.
constexpr std::string_view kHarmless[] = {
    kCore,
    kSlices,
    kAlternatives,
    "http://schemas.microsoft.com/3dmanufacturing/production/2015/06",
    "http://schemas.microsoft.com/3dmanufacturing/material/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/trianglesets/2021/07"};
// Elements without which the shape would be wrong, and what they hold.
constexpr std::pair<std::string_view, std::string_view> kUnreadShapes[] = {
    {"beamlattice", "a 3MF beam lattice"},
    {"booleanshape booleanoperations", "3MF boolean operations"},
    {"displacementmesh", "a 3MF displacement mesh"},
    {"levelset", "a 3MF level set"},
    {"mirrormesh", "a mirrored 3MF mesh"}};
constexpr size_t kMaxModelWarnings = 10;
constexpr std::pair<std::string_view, double> kUnits[] = {
    {"", 1},        {"micron", 0.001}, {"millimeter", 1}, {"centimeter", 10},
    {"inch", 25.4}, {"foot", 304.8},   {"meter", 1000}};

bool IsHarmless(std::string_view space) {
  return std::count(std::begin(kHarmless), std::end(kHarmless), space) > 0;
}

// Without the start that all of the consortium's have.
std::string ExtensionName(std::string_view space) {
  constexpr std::string_view kStart = "3dmanufacturing/";
  const size_t start = space.find(kStart);
  return Quoted(start == std::string_view::npos
                    ? space
                    : space.substr(start + kStart.size()));
}

absl::Status UnreadShape(std::string_view what) {
  return BadInput(
      "it holds {}, which Meltpath cannot read; export it as a mesh", what);
}

bool IsFullResolution(const XmlElement& element) {
  return !IsOneOf(element.TextInAnySpace("modelresolution"),
                  "lowres obfuscated");
}

// Of an object that has one of Cura's settings switched on.
Role CuraRole(std::string_view setting) {
  if (setting.starts_with("cura:")) setting.remove_prefix(5);
  if (setting == "support_mesh") return Role::kSupport;
  return IsOneOf(setting, "anti_overhang_mesh cutting_mesh infill_mesh")
             ? Role::kModifier
             : Role::kMaterial;
}

absl::StatusOr<Use> ReadUse(const XmlElement& element) {
  Use use{.path = std::string(element.TextInAnySpace("path")),
          .part_number =
              std::string(element.Text("partnumber").substr(0, kMaxNameBytes)),
          .printable = !IsOneOf(element.Text("printable"), "0 false")};
  MP_ASSIGN_OR_RETURN(use.id, element.Integer("objectid"));
  TextReader words(element.Text("transform"));
  if (words.done()) return use;
  for (Point3& row : use.transform.rows) {
    for (double* value : {&row.x, &row.y, &row.z}) {
      const absl::StatusOr<double> number = ParseNumber(words.NextWord());
      MP_RETURN_IF_ERROR(At("a transform needs 12 numbers", number.status()));
      *value = *number;
    }
  }
  return words.done() ? absl::StatusOr<Use>(use)
                      : BadInput("a transform has more than 12 numbers");
}

absl::StatusOr<Use> ReadSliceUse(const XmlElement& element) {
  const absl::StatusOr<int> id =
      ParseInteger(element.TextInAnySpace("slicestackid"));
  MP_RETURN_IF_ERROR(At("slicestackid", id.status()));
  return Use{std::string(element.TextInAnySpace("slicepath")), *id};
}

absl::StatusOr<uint32_t> VertexIndex(const XmlElement& element,
                                     const char* attribute, size_t vertices) {
  MP_ASSIGN_OR_RETURN(const int index, element.Integer(attribute));
  if (index >= 0 && static_cast<size_t>(index) < vertices) return index;
  return BadInput("a {} names vertex {}, and there are {}", element.name, index,
                  vertices);
}

class ModelReader {
 public:
  explicit ModelReader(int64_t& budget) : budget_(budget) {}

  absl::Status Start(const XmlElement& element) {
    const bool small = element.name == "vertex" || element.name == "triangle" ||
                       element.name == "segment";
    budget_ -= small ? 1 : kLargeElement;
    if (budget_ < 0)
      return BadInput(
          "the model has more vertices, triangles and objects than the limit");
    if (!core_) return StartModel(element);
    if (element.space == *core_) return StartCore(element);
    if (element.space == kSlices) return StartSlices(element);
    return StartExtension(element);
  }

  void Text(std::string_view text) {
    if (switched_role_ != Role::kMaterial && switch_.size() < kMaxNameBytes)
      switch_ += text;
  }

  void End(std::string_view name) {
    const std::string_view value = Trim(switch_);
    if (object_ != nullptr &&
        (EqualsIgnoringCase(value, "true") || value == "1"))
      object_->role = std::max(object_->role, switched_role_);
    switch_.clear();
    switched_role_ = Role::kMaterial;
    if (name == "object") object_ = nullptr;
  }

  Model model;
  std::map<std::string, std::string, std::less<>> spaces;

 private:
  absl::Status StartModel(const XmlElement& element) {
    if (element.name != "model")
      return BadInput("it starts with {}, and not with a model",
                      Quoted(element.name));
    core_ = element.space;
    if (core_ != kCore) {
      model.warnings.insert(fmt::format(
          "The model has the old or unknown namespace {}. It is read as 3MF "
          "1.x.",
          ExtensionName(element.space)));
    }
    const std::string_view unit = element.Text("unit");
    const auto* found = std::find_if(
        std::begin(kUnits), std::end(kUnits), [&](const auto& known) {
          return EqualsIgnoringCase(unit, known.first);
        });
    if (found == std::end(kUnits))
      return BadInput("unknown unit {}", Quoted(unit));
    model.mm_per_unit = found->second;
    for (TextReader words(element.Text("requiredextensions")); !words.done();) {
      const std::string_view space = SpaceOf(words.NextWord());
      if (IsHarmless(space)) continue;
      return BadInput(
          "it requires the 3MF extension {}, which Meltpath cannot read; "
          "export a plain mesh",
          ExtensionName(space));
    }
    for (TextReader words(element.Text("recommendedextensions"));
         !words.done();)
      WarnOfExtension(SpaceOf(words.NextWord()));
    return absl::OkStatus();
  }

  // The prefix itself, if it is not declared.
  std::string_view SpaceOf(std::string_view prefix) const {
    const auto found = spaces.find(prefix);
    return found == spaces.end() ? prefix : found->second;
  }

  void WarnOfExtension(std::string_view space) {
    if (IsHarmless(space) || model.warnings.size() >= kMaxModelWarnings) return;
    model.warnings.insert(
        fmt::format("The file uses the 3MF extension {}, which is not read.",
                    ExtensionName(space)));
  }

  absl::Status StartExtension(const XmlElement& element) {
    if (element.name == "toolpathresource")
      return BadInput(
          "it holds 3MF toolpaths, which Meltpath cannot read; export CLI or "
          "OVF, or the mesh");
    for (const auto& [names, what] : kUnreadShapes) {
      if (IsOneOf(element.name, names)) return UnreadShape(what);
    }
    if (element.space == kAlternatives && element.name == "alternative" &&
        object_ != nullptr && IsFullResolution(element)) {
      MP_ASSIGN_OR_RETURN(object_->alternatives.emplace_back(),
                          ReadUse(element));
      object_->alternatives.back().alternative = true;
    }
    // Older versions of Cura write these.
    if (element.name == "setting")
      switched_role_ = CuraRole(element.Text("key"));
    WarnOfExtension(element.space);
    return absl::OkStatus();
  }

  absl::Status StartObject(const XmlElement& element) {
    MP_ASSIGN_OR_RETURN(const int id, element.Integer("id"));
    if (model.objects.contains(id))
      return BadInput("two objects have the id {}", id);
    object_ = &model.objects[id];
    object_->name = element.Text("name").substr(0, kMaxNameBytes);
    object_->part_number = element.Text("partnumber").substr(0, kMaxNameBytes);
    object_->type = absl::AsciiStrToLower(std::string(element.Text("type")));
    if (IsOneOf(object_->type, "support solidsupport")) {
      object_->role = Role::kSupport;
    } else if (!object_->type.empty() &&
               !IsOneOf(object_->type, "model surface other") &&
               model.warnings.size() < kMaxModelWarnings) {
      model.warnings.insert(
          fmt::format("Objects of the unknown type {} are built as models.",
                      Quoted(object_->type)));
    }
    object_->low_resolution =
        element.TextInAnySpace("meshresolution") == "lowres";
    object_->stand_in = !IsFullResolution(element);
    if (element.TextInAnySpace("slicestackid").empty()) return absl::OkStatus();
    MP_ASSIGN_OR_RETURN(object_->stack, ReadSliceUse(element));
    return absl::OkStatus();
  }

  absl::Status StartCore(const XmlElement& element) {
    const std::string_view name = element.name;
    if (name == "vertex" && object_ != nullptr) {
      Point3& p = object_->mesh.vertices.emplace_back();
      MP_ASSIGN_OR_RETURN(p.x, element.Number("x"));
      MP_ASSIGN_OR_RETURN(p.y, element.Number("y"));
      MP_ASSIGN_OR_RETURN(p.z, element.Number("z"));
    } else if (name == "triangle" && object_ != nullptr) {
      Triangle& t = object_->mesh.triangles.emplace_back();
      for (int corner = 0; corner < 3; ++corner) {
        MP_ASSIGN_OR_RETURN(
            t[corner],
            VertexIndex(element, std::array{"v1", "v2", "v3"}[corner],
                        object_->mesh.vertices.size()));
      }
    } else if (name == "item" || (name == "component" && object_ != nullptr)) {
      MP_ASSIGN_OR_RETURN(
          (name == "item" ? model.items : object_->components).emplace_back(),
          ReadUse(element));
    } else if (name == "object") {
      return StartObject(element);
    } else if (name == "metadata" || name == "setting") {
      switched_role_ =
          CuraRole(element.Text(name == "setting" ? "key" : "name"));
    } else if (name == "components" &&
               IsOneOf(element.TextInAnySpace("operation"),
                       "difference intersection")) {
      return UnreadShape("3MF boolean operations");
    }
    return absl::OkStatus();
  }

  absl::Status StartSlices(const XmlElement& element) {
    const std::string_view name = element.name;
    if (name == "slicestack") {
      MP_ASSIGN_OR_RETURN(const int id, element.Integer("id"));
      if (model.stacks.contains(id))
        return BadInput("two slice stacks have the id {}", id);
      stack_ = &model.stacks[id];
      MP_ASSIGN_OR_RETURN(stack_->bottom, element.Text("zbottom").empty()
                                              ? 0
                                              : element.Number("zbottom"));
    }
    if (stack_ == nullptr) return absl::OkStatus();
    if (name == "sliceref") {
      MP_ASSIGN_OR_RETURN(stack_->references.emplace_back(),
                          ReadSliceUse(element));
    } else if (name == "slice") {
      points_.clear();
      MP_ASSIGN_OR_RETURN(stack_->slices.emplace_back().top,
                          element.Number("ztop"));
    } else if (name == "vertex") {
      MP_ASSIGN_OR_RETURN(points_.emplace_back().x, element.Number("x"));
      MP_ASSIGN_OR_RETURN(points_.back().y, element.Number("y"));
    } else if ((name == "polygon" || name == "segment") &&
               !stack_->slices.empty()) {
      auto& polygons = stack_->slices.back().polygons;
      if (name == "polygon" || polygons.empty()) polygons.emplace_back();
      MP_ASSIGN_OR_RETURN(
          const uint32_t index,
          VertexIndex(element, name == "polygon" ? "startv" : "v2",
                      points_.size()));
      polygons.back().push_back(points_[index]);
    }
    return absl::OkStatus();
  }

  int64_t& budget_;
  // The namespace of the first element.
  std::optional<std::string> core_;
  Object* object_ = nullptr;
  // What the object becomes if the open element's text is true, and that text.
  Role switched_role_ = Role::kMaterial;
  std::string switch_;
  Stack* stack_ = nullptr;
  std::vector<Point> points_;
};

}  // namespace

absl::StatusOr<Model> ReadModel(Cursor cursor, int64_t& budget) {
  ModelReader reader(budget);
  MP_RETURN_IF_ERROR(
      ReadXml(std::move(cursor),
              {[&](const XmlElement& element) { return reader.Start(element); },
               [&](std::string_view prefix, std::string_view uri) {
                 if (reader.spaces.size() < 100)
                   reader.spaces.emplace(prefix, uri);
               },
               [&](std::string_view text) { reader.Text(text); },
               [&](std::string_view name) { reader.End(name); }}));
  return std::move(reader.model);
}

}  // namespace meltpath::three_mf
