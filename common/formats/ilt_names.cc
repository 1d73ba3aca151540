#include "common/formats/ilt_names.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/formats/scan_file.h"
#include "common/text/lines.h"

namespace meltpath {
namespace {

struct MagicsClass {
  std::string_view name;
  Role::Border border;
  Role::Skin skin;
};
constexpr MagicsClass kMagicsClasses[] = {
    {"vs", Role::kNoBorder, Role::kNoSkin},
    {"us", Role::kNoBorder, Role::kDownskin},
    {"skin", Role::kNoBorder, Role::kUpskin},
    {"vk", Role::kContour, Role::kNoSkin},
    {"uk", Role::kContour, Role::kDownskin},
    {"kv", Role::kTransition, Role::kNoSkin},
    {"kvu", Role::kTransition, Role::kDownskin},
    {"sx", Role::kNoBorder, Role::kNoSkin}};
// In the order of Role::Hull.
constexpr std::string_view kMagicsAreas[] = {"s1", "k", "s2"};

MemberRole RoleOfMagics(const std::string& section, const std::string& area,
                        const std::string& name) {
  const auto* found = std::find_if(
      std::begin(kMagicsClasses), std::end(kMagicsClasses),
      [&](const MagicsClass& known) { return known.name == name; });
  MemberRole member{.part = "modelsection_" + section,
                    .known = found != std::end(kMagicsClasses)};
  if (member.known) member.role = {found->border, found->skin};
  for (const Role::Hull hull : {Role::kCore, Role::kMiddleHull}) {
    if (area == kMagicsAreas[hull]) member.role.hull = hull;
  }
  if (member.role.border != Role::kNoBorder)
    member.kind = ExposureKind::kContour;
  if (area != "st" && name != "sx") return member;
  return {member.part + kSupportSuffix, ExposureKind::kSupport, member.role};
}

}  // namespace

MemberRole RoleOfMember(const std::string& member) {
  const std::string path = member.substr(member.find_last_of("/\\") + 1);
  const std::string own = path.substr(0, path.size() - 4);
  const std::string name = absl::AsciiStrToLower(own);
  const std::vector<std::string> words = absl::StrSplit(name, '_');
  if (words.size() == 4 && words[0] == "modelsection")
    return RoleOfMagics(words[1], words[2], words[3]);

  const std::string part(Trim(std::string_view(own).substr(0, name.find('('))));
  if (name.find("support)") != std::string::npos)
    return {part + kSupportSuffix, ExposureKind::kSupport};
  if (name.ends_with("(filling)")) return {part};

  const Role::Skin skin = name.ends_with("up")   ? Role::kUpskin
                          : name.ends_with("dn") ? Role::kDownskin
                                                 : Role::kNoSkin;
  if (name.size() <= 2 || (skin == Role::kNoSkin && !name.ends_with("md")))
    return {.part = own, .known = false};
  const std::string stem = name.substr(0, name.size() - 2);
  const bool contour =
      stem.size() > 2 &&
      (stem.ends_with("c1") || stem.ends_with("c2") || stem.ends_with("c3"));
  return {own.substr(0, stem.size() - (contour ? 2 : 0)),
          contour ? ExposureKind::kContour : ExposureKind::kHatch,
          {contour ? Role::kContour : Role::kNoBorder, skin}};
}

std::string MagicsClassOf(const ToolpathLayer& layer, const Exposure& e) {
  const Role role = layer.RoleOf(e);
  const bool support = e.kind == ExposureKind::kSupport;
  if (support && role == Role() && layer.StyleOf(e).shape == RecordShape::kOpen)
    return "st_sx";
  std::string_view name;
  for (const MagicsClass& known : kMagicsClasses) {
    // A border of the upskin has no class of its own.
    if (known.border == role.border &&
        (name.empty() ||
         (role.skin != Role::kNoSkin && known.skin == role.skin)))
      name = known.name;
  }
  return fmt::format("{}_{}", support ? "st" : kMagicsAreas[role.hull], name);
}

std::string MagicsName(int section, const std::string& magics_class) {
  return fmt::format("modelsection_{:03}_{}.cli", section, magics_class);
}

}  // namespace meltpath
