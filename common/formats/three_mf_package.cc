#include "common/formats/three_mf_package.h"

#include <algorithm>

#include "common/base/status.h"
#include "common/formats/foreign_file.h"
#include "common/formats/scan_file.h"
#include "common/formats/xml_reader.h"
#include "common/text/lines.h"

namespace meltpath::three_mf {
namespace {

constexpr int kMaxNesting = 32;
constexpr int64_t kMaxPlacements = 1'000'000;
constexpr int64_t kMaxSlicePoints = 40'000'000;
constexpr size_t kMaxItemWarnings = 20;

Transform Scaling(double factor) {
  return {{{{factor, 0, 0}, {0, factor, 0}, {0, 0, factor}, {}}}};
}

}  // namespace

absl::Status Package::Read(const ZipArchive& archive) {
  archive_ = &archive;
  const int relations = archive.Find("_rels/.rels");
  if (relations < 0) return NameForeignArchive(archive);
  std::string root;
  bool encrypted = false;
  MP_ASSIGN_OR_RETURN(Cursor cursor, archive.Read(relations));
  const auto take = [&](const XmlElement& element) {
    if (element.Text("Type").ends_with("/3dmodel") && root.empty())
      root = element.Text("Target");
    encrypted |= element.Text("Type").ends_with("/keystore");
    return absl::OkStatus();
  };
  MP_RETURN_IF_ERROR(At("_rels/.rels", ReadXml(std::move(cursor), {take})));
  if (root.empty()) return NameForeignArchive(archive);
  absl::Status status = ReadBuild(root);
  if (!encrypted || !absl::IsInvalidArgument(status)) return status;
  return BadInput(
      "the 3MF has encrypted content, which Meltpath cannot read; export it "
      "without ({})",
      std::string(status.message()));
}

absl::Status Package::ReadBuild(const std::string& root) {
  MP_ASSIGN_OR_RETURN(root_, Load(root, nullptr));
  MP_ASSIGN_OR_RETURN(config_, ReadConfig(*archive_, budget_));
  if (root_->items.size() > kMaxPartsOnPlate)
    return BadInput("the build has {} items, and the limit is {}",
                    root_->items.size(), kMaxPartsOnPlate);
  for (const Use& item : root_->items)
    MP_RETURN_IF_ERROR(Place(item, {root_, Scaling(root_->mm_per_unit)}));
  if (std::all_of(placements.begin(), placements.end(),
                  [](const auto& one) { return one.role == Role::kCutter; })) {
    return BadInput("the build is empty{}",
                    warnings.empty() ? "" : ". " + *warnings.begin());
  }
  if (config_.plates > 1) {
    warnings.insert(fmt::format(
        "The file has {} plates, and all their parts are read as one build.",
        config_.plates));
  }
  return absl::OkStatus();
}

absl::StatusOr<const Model*> Package::Load(const std::string& path,
                                           const Model* unless_empty) {
  if (path.empty()) return unless_empty;
  const auto [known, fresh] = members_.try_emplace(path);
  if (fresh) known->second = archive_->Find(path);
  const int member = known->second;
  if (member < 0) return BadInput("the archive has no member {}", Quoted(path));
  if (!models_.contains(member)) {
    MP_ASSIGN_OR_RETURN(Cursor cursor, archive_->Read(member));
    absl::StatusOr<Model> model = ReadModel(std::move(cursor), budget_);
    MP_RETURN_IF_ERROR(At(archive_->names()[member], model.status()));
    if (warnings.size() < kMaxItemWarnings) warnings.merge(model->warnings);
    models_[member] = *std::move(model);
  }
  return &models_[member];
}

void Package::Warn(std::string_view text) {
  warnings.insert(warnings.size() < kMaxItemWarnings
                      ? fmt::format("{}: {}", Quoted(item_names.back()), text)
                      : fmt::format("Further items: {}", text));
}

void Package::NameItem(const Use& item, const Object& object,
                       const ObjectConfig& config) {
  const std::string& number =
      item.part_number.empty() ? object.part_number : item.part_number;
  const std::string& name = !object.name.empty()   ? object.name
                            : !config.name.empty() ? config.name
                                                   : number;
  item_names.push_back(name.empty() ? fmt::format("object {}", item.id) : name);
  if (!number.empty() && number != name)
    warnings.insert(
        "Parts are labelled by their names, and not by their part "
        "numbers.");
}

absl::Status Package::Place(const Use& use, Holder holder) {
  if (holder.depth > kMaxNesting)
    return BadInput(
        "components are nested more than {} deep, or hold themselves",
        kMaxNesting);
  if (++uses_ > kMaxPlacements)
    return BadInput("the build places more objects than the limit of {}",
                    kMaxPlacements);
  MP_ASSIGN_OR_RETURN(const Model* model, Load(use.path, holder.model));
  const auto found = model->objects.find(use.id);
  if (found == model->objects.end())
    return BadInput("there is no object {}", use.id);
  const Object& object = found->second;
  const ObjectConfig none;
  const auto configured = config_.objects.find(use.id);
  const ObjectConfig& config =
      model == root_ && configured != config_.objects.end() ? configured->second
                                                            : none;
  if (holder.depth++ == 0) NameItem(use, object, config);
  if (!use.printable) {
    Warn("It is marked as not printable, and is left out.");
    return absl::OkStatus();
  }
  holder.transform =
      holder.transform.After(use.transform)
          .After(Scaling(model->mm_per_unit / holder.model->mm_per_unit));
  holder.model = model;
  holder.role = std::max(holder.role, object.role);
  if (object.type == "other") {
    Warn(
        "An object of the type \"other\" is not for building, and is left "
        "out.");
    return absl::OkStatus();
  }
  if (object.type == "surface")
    Warn("An object of the type \"surface\" is read as a solid.");
  if (!object.stand_in || use.alternative)
    return PlaceObject(object, config, holder);
  if (object.alternatives.empty()) {
    return BadInput(
        "object {} is only a low-resolution or obfuscated stand-in; export the "
        "model at full resolution",
        use.id);
  }
  return Place(object.alternatives[0], holder);
}

absl::Status Package::PlaceObject(const Object& object,
                                  const ObjectConfig& config, Holder holder) {
  if (object.stack && holder.role != Role::kModifier && !holder.sliced) {
    holder.sliced = true;
    MP_RETURN_IF_ERROR(
        AddPlacement(object, object.mesh.triangles, holder.role, holder));
    MP_RETURN_IF_ERROR(AddSlices(*holder.model, *object.stack, true,
                                 holder.model->mm_per_unit));
  } else if (!object.mesh.triangles.empty()) {
    MP_RETURN_IF_ERROR(PlaceTriangles(object, config, holder));
  } else if (object.components.empty()) {
    Warn("An object has no triangles, and is left out.");
  }
  std::map<int, size_t> times_used;
  for (const Use& component : object.components) {
    Holder own = holder;
    if (const auto roles = config.parts.find(component.id);
        roles != config.parts.end()) {
      const size_t use =
          std::min(times_used[component.id]++, roles->second.size() - 1);
      own.role = std::max(own.role, roles->second[use]);
    }
    MP_RETURN_IF_ERROR(Place(component, own));
  }
  return absl::OkStatus();
}

// Triangles that no volume names are material.
absl::Status Package::PlaceTriangles(const Object& object,
                                     const ObjectConfig& config,
                                     const Holder& holder) {
  const std::span<const Triangle> all = object.mesh.triangles;
  int done = 0;
  for (const auto& [first, last, role] : config.volumes) {
    if (++uses_ > kMaxPlacements)
      return BadInput("the build places more volumes than the limit of {}",
                      kMaxPlacements);
    if (role == Role::kMaterial) continue;
    if (first < done || last < first || last >= std::ssize(all)) {
      return BadInput(
          "the slicer's settings give a volume the triangles {} to {}, of "
          "which the object has {}, or another volume has some",
          first, last, all.size());
    }
    MP_RETURN_IF_ERROR(AddPlacement(object, all.subspan(done, first - done),
                                    holder.role, holder));
    MP_RETURN_IF_ERROR(AddPlacement(object,
                                    all.subspan(first, last + 1 - first),
                                    std::max(holder.role, role), holder));
    done = last + 1;
  }
  return AddPlacement(object, all.subspan(done), holder.role, holder);
}

absl::Status Package::AddPlacement(const Object& object,
                                   std::span<const Triangle> triangles,
                                   Role role, const Holder& holder) {
  if (triangles.empty() && !holder.sliced) return absl::OkStatus();
  if (role == Role::kModifier) {
    Warn(
        "A volume that only changes a slicer's settings or supports is left "
        "out, and so are those settings.");
    return absl::OkStatus();
  }
  triangles_ += triangles.size();
  if (triangles_ > kMaxTriangles) {
    return BadInput("the build places more triangles than the limit of {}",
                    kMaxTriangles);
  }
  placements.push_back({&object, triangles, holder.transform,
                        static_cast<int>(item_names.size()) - 1, role,
                        holder.sliced});
  return absl::OkStatus();
}

// To the last placement, whose object has the unit `mm_per_unit`.
absl::Status Package::AddSlices(const Model& user, const Use& use,
                                bool outermost, double mm_per_unit) {
  MP_ASSIGN_OR_RETURN(const Model* model, Load(use.path, &user));
  const auto stack = model->stacks.find(use.id);
  if (stack == model->stacks.end())
    return BadInput("there is no slice stack {}", use.id);
  Placement& placement = placements.back();
  const double scale = model->mm_per_unit / mm_per_unit;
  if (outermost) placement.bottom = scale * stack->second.bottom;
  for (const Slice& slice : stack->second.slices) {
    placement.slices.push_back({&slice, scale});
    points_ += 1 + slice.polygons.size();
    for (const auto& polygon : slice.polygons) points_ += polygon.size();
  }
  for (const Use& reference : stack->second.references) {
    if (!outermost) return BadInput("references to slices are nested");
    if (++points_ > kMaxSlicePoints) break;
    MP_RETURN_IF_ERROR(AddSlices(*model, reference, false, mm_per_unit));
  }
  return points_ <= kMaxSlicePoints
             ? absl::OkStatus()
             : BadInput("the slices have more points than the limit of {}",
                        kMaxSlicePoints);
}

}  // namespace meltpath::three_mf
