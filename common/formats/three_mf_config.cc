#include "common/formats/three_mf_config.h"

#include "common/base/status.h"
#include "common/formats/xml_reader.h"
#include "common/text/lines.h"

namespace meltpath::three_mf {
namespace {

constexpr const char* kConfigMembers[] = {"Metadata/Slic3r_PE_model.config",
                                          "Metadata/model_settings.config"};

absl::StatusOr<Role> RoleNamed(std::string_view name) {
  if (name.empty() || IsOneOf(name, "ModelPart normal_part"))
    return Role::kMaterial;
  if (IsOneOf(name, "NegativeVolume negative_part")) return Role::kCutter;
  if (IsOneOf(name,
              "ParameterModifier SupportEnforcer SupportBlocker modifier_part "
              "support_enforcer support_blocker"))
    return Role::kModifier;
  return BadInput(
      "a volume has the unknown type {}, so it may or may not be material; "
      "export a plain mesh",
      Quoted(name));
}

class ConfigReader {
 public:
  ConfigReader(Config& config, int64_t& budget)
      : config_(config), budget_(budget) {}

  absl::Status Start(const XmlElement& element) {
    budget_ -= kLargeElement;
    if (budget_ < 0) return BadInput("it has more elements than the limit");
    const std::string_view name = element.name;
    config_.plates += name == "plate" ? 1 : 0;
    if (name == "object") {
      MP_ASSIGN_OR_RETURN(const int id, element.Integer("id"));
      object_ = &config_.objects[id];
      role_ = nullptr;
    }
    if (object_ == nullptr) return absl::OkStatus();
    if (name == "volume") {
      ObjectConfig::Volume& volume = object_->volumes.emplace_back();
      role_ = &volume.role;
      MP_ASSIGN_OR_RETURN(volume.first, element.Integer("firstid"));
      MP_ASSIGN_OR_RETURN(volume.last, element.Integer("lastid"));
    } else if (name == "part") {
      MP_ASSIGN_OR_RETURN(const int id, element.Integer("id"));
      role_ = &object_->parts[id].emplace_back();
      MP_ASSIGN_OR_RETURN(*role_, RoleNamed(element.Text("subtype")));
    } else if (name == "metadata") {
      return ReadSetting(element.Text("key"), element.Text("value"));
    }
    return absl::OkStatus();
  }

  void End(std::string_view name) {
    if (name == "object") object_ = nullptr;
    if (IsOneOf(name, "object volume part")) role_ = nullptr;
  }

 private:
  absl::Status ReadSetting(std::string_view key, std::string_view value) {
    if (role_ == nullptr) {
      if (key == "name") object_->name = value.substr(0, kMaxNameBytes);
    } else if (key == "volume_type" || key == "part_type") {
      MP_ASSIGN_OR_RETURN(*role_, RoleNamed(value));
    } else if (key == "modifier" && value == "1" && *role_ == Role::kMaterial) {
      *role_ = Role::kModifier;
    }
    return absl::OkStatus();
  }

  Config& config_;
  int64_t& budget_;
  ObjectConfig* object_ = nullptr;
  // Of the volume or part that is open.
  Role* role_ = nullptr;
};

}  // namespace

absl::StatusOr<Config> ReadConfig(const ZipArchive& archive, int64_t& budget) {
  Config config;
  for (const char* name : kConfigMembers) {
    const int member = archive.Find(name);
    if (member < 0) continue;
    MP_ASSIGN_OR_RETURN(Cursor cursor, archive.Read(member));
    ConfigReader reader(config, budget);
    const XmlHandlers handlers{
        .start = [&](const XmlElement& one) { return reader.Start(one); },
        .end = [&](std::string_view one) { reader.End(one); }};
    MP_RETURN_IF_ERROR(At(name, ReadXml(std::move(cursor), handlers)));
  }
  return config;
}

}  // namespace meltpath::three_mf
