#include "tools/cli/spec_flags.h"

#include <filesystem>

#include "absl/strings/str_replace.h"
#include "common/material/alloys.h"
#include "common/spec/kinds.h"
#include "common/spec/material_spec.h"
#include "common/text/lines.h"
#include "common/text/message_json.h"
#include "tools/cli/input_file.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

constexpr int64_t kMaxJsonBytes = 1 << 20;

std::string ValueName(const DeclaredOption& option) {
  constexpr std::pair<const char*, const char*> kUnits[] = {
      {"_mm_s", "MM/S"},
      {"_w_s", "W/S"},
      {"_kg_m3", "KG/M3"},
      {"_mm", "MM"},
      {"_deg", "DEG"},
      {"_mpa", "MPA"},
      {"_percent", "PERCENT"},
      {"_k", "K"},
      {"_s", "S"},
      {"_w", "W"}};
  const SpecField& field = *option.field;
  if (option.declared.has_value_name()) return option.declared.value_name();
  if (option.IsFile()) return "FILE";
  if (field.is_repeated()) return "LIST";
  if (field.cpp_type() == SpecField::CPPTYPE_BOOL) return "";
  if (field.cpp_type() == SpecField::CPPTYPE_STRING) return "NAME";
  for (const auto& [suffix, unit] : kUnits) {
    if (field.name().ends_with(suffix)) return unit;
  }
  return field.cpp_type() == SpecField::CPPTYPE_DOUBLE ? "NUMBER" : "N";
}

Option FlagOf(const DeclaredOption& option) {
  const v1::Option& declared = option.declared;
  Option flag{.name = declared.has_flag()
                          ? declared.flag()
                          : "--" + absl::StrReplaceAll(option.field->name(),
                                                       {{"_", "-"}}),
              .optional = !declared.required(),
              .path = option.field->name(),
              .declared = option};
  if (declared.has_group()) flag.group = declared.group();
  if (flag.is_flag()) flag.value_name = ValueName(option);
  flag.advanced = flag.is_flag() && !declared.basic();
  return flag;
}

// The flags of a message within a spec.
std::vector<Option> InnerFlags(const DeclaredOption& outer) {
  std::vector<Option> flags = FlagsOf(*outer.field->message_type());
  for (Option& flag : flags) {
    flag.path = outer.field->name() + '.' + flag.path;
    flag.advanced |= !outer.declared.required();
  }
  if (!outer.declared.has_flag()) return flags;
  // That flag turns all of them on, and says so.
  flags[0].name = outer.declared.flag();
  flags[0].declared.field = outer.field;
  flags[0].declared.declared.set_default_text(outer.declared.default_text());
  return flags;
}

const SpecField* FieldOf(const Spec& spec, const std::string& name) {
  return spec.GetDescriptor()->FindFieldByName(name);
}

absl::Status SetField(const std::string& path, const std::string& text,
                      Spec& spec) {
  const size_t dot = path.find('.');
  const SpecField* field = FieldOf(spec, path.substr(0, dot));
  if (dot == std::string::npos) return SetFromText(field, text, spec);
  return SetField(path.substr(dot + 1), text,
                  *spec.GetReflection()->MutableMessage(&spec, field));
}

void ClearField(const std::string& name, Spec& spec) {
  spec.GetReflection()->ClearField(&spec, FieldOf(spec, name));
}

absl::Status ReadJson(const std::string& path, Spec& message) {
  Spelling().AddFileOfFields(path);
  MP_ASSIGN_OR_RETURN(const std::string bytes, ReadInput(path, kMaxJsonBytes));
  return FromJson(path, bytes, message);
}

// An alloy's name wins over a file of the same name.
absl::Status SetMaterial(const std::string& text, Spec& spec) {
  std::vector<std::string_view> names;
  for (const Alloy& alloy : kAlloys) names.push_back(alloy.name);
  const absl::Status alloy = ChooseName("material", text, names).status();
  if (alloy.ok()) return SetField("material", text, spec);
  std::error_code error;
  if (text.find_first_of("./") == std::string::npos &&
      !std::filesystem::exists(text, error)) {
    return BadInput("{}, or a JSON file", std::string(alloy.message()));
  }
  v1::Material material;
  MP_RETURN_IF_ERROR(ReadJson(text, material));
  MP_RETURN_IF_ERROR(At(text, MaterialFromProto(material).status()));
  spec.GetReflection()
      ->MutableMessage(&spec, FieldOf(spec, "material_properties"))
      ->CopyFrom(material);
  return SetField("material", kCustomMaterial, spec);
}

// "A:B", "A:", ":B" or one layer.
absl::Status SetLayers(const std::string& text, Spec& spec) {
  ClearField("first_layer", spec);
  const size_t colon = text.find(':');
  const std::string first = text.substr(0, colon);
  const std::string last =
      colon == std::string::npos ? first : text.substr(colon + 1);
  if ((first.empty() || SetField("first_layer", first, spec).ok()) &&
      (last.empty() || SetField("last_layer", last, spec).ok())) {
    return absl::OkStatus();
  }
  return BadInput("{} is no range of layers; write it like 10:20",
                  Quoted(text));
}

absl::Status SetSnapshot(const std::string& text, Spec& spec) {
  ClearField("snapshot_s", spec);
  const bool end = EqualsIgnoringCase(text, "end");
  if (SetField(end ? "snapshot_at_end" : "snapshot_s", text, spec).ok())
    return absl::OkStatus();
  return BadInput("{} is neither a time in seconds nor \"end\"", Quoted(text));
}

// Most flags are read by the type of their field; a few have forms of their
// own.
absl::Status SetFlag(const Option& flag, const std::string& text, Spec& spec) {
  const v1::Option& declared = flag.declared.declared;
  if (declared.has_also_sets()) ClearField(declared.also_sets(), spec);
  if (flag.path == "material") return SetMaterial(text, spec);
  if (flag.path == "first_layer") return SetLayers(text, spec);
  if (flag.path == "snapshot_s") return SetSnapshot(text, spec);
  // The policy of a spec's own order goes with that order.
  if (flag.path == "order" && !EqualsIgnoringCase(text, "policy")) {
    ClearField("policy", spec);
    ClearField("policy_version", spec);
  }
  return SetField(flag.path, text, spec);
}

void WarnOfOldDefaults(const Option& flag, const Arguments& arguments,
                       const Spec& spec) {
  const std::string was =
      spec.GetReflection()->GetString(spec, flag.declared.field);
  const std::string text = arguments.Text(flag.name);
  if (was.empty() || EqualsIgnoringCase(was, text)) return;
  PrintNote("warning",
            fmt::format("{} {} brings its defaults only to the fields that {} "
                        "leaves out; the others stay as they were for {}",
                        flag.name, text, arguments.Text("--spec"), was));
}

}  // namespace

std::vector<Option> FlagsOf(const google::protobuf::Descriptor& type) {
  std::vector<Option> flags;
  std::set<std::string> covered;
  for (const DeclaredOption& option : OptionsOf(type)) {
    covered.insert(option.declared.also_sets());
    if (covered.contains(option.field->name())) continue;
    for (Option& flag : option.HasOptions() ? InnerFlags(option)
                                            : std::vector{FlagOf(option)}) {
      if (!flag.name.empty()) flags.push_back(std::move(flag));
    }
  }
  return flags;
}

void SpellAsFlags(const std::vector<Option>& flags) {
  // Fields that share a flag.
  static const std::map<std::string, std::string> kShared = {
      {"first_layer", "the start of {}"},
      {"last_layer", "the end of {}"},
      {"policy_version", "the version in {}"},
      {"material_properties", "a file for {}"},
      {"snapshot_at_end", "{} end"}};
  for (const Option& flag : flags) {
    if (!flag.is_flag() || flag.declared.field == nullptr) continue;
    for (const std::string& field :
         {flag.path.substr(flag.path.rfind('.') + 1),
          flag.declared.field->name(), flag.declared.declared.also_sets()}) {
      const auto shared = kShared.find(field);
      Spelling().AddField(
          field, shared == kShared.end()
                     ? flag.name
                     : fmt::format(fmt::runtime(shared->second), flag.name));
    }
  }
}

absl::Status ReadSpec(const Arguments& arguments, Spec& spec) {
  if (arguments.Has("--spec"))
    MP_RETURN_IF_ERROR(ReadJson(arguments.Text("--spec"), spec));
  for (const Option& flag : FlagsOf(*spec.GetDescriptor())) {
    if (!arguments.Has(flag.name) || flag.declared.IsFile()) continue;
    if (flag.declared.declared.sets_defaults())
      WarnOfOldDefaults(flag, arguments, spec);
    MP_RETURN_IF_ERROR(
        At(flag.name, SetFlag(flag, arguments.Text(flag.name), spec)));
  }
  return absl::OkStatus();
}

absl::Status ResolveOrBlame(const Arguments& arguments, Spec& spec) {
  absl::Status status = ResolveInPlace(spec);
  if (status.ok()) return status;
  const std::string message(status.message());
  const std::string field = message.substr(0, message.find_first_of(" :"));
  for (const Option& flag : FlagsOf(*spec.GetDescriptor())) {
    const bool sets = field == flag.path.substr(flag.path.rfind('.') + 1) ||
                      field == flag.declared.declared.also_sets();
    if (sets && flag.is_flag() && arguments.Has(flag.name))
      return At(flag.name, status);
  }
  return arguments.Has("--spec") ? At(arguments.Text("--spec"), status)
                                 : status;
}

}  // namespace meltpath::cli
