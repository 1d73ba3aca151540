
#include <algorithm>
#include <deque>

#include "absl/strings/ascii.h"
#include "common/formats/cli_reader.h"
#include "common/formats/ilt.h"
#include "common/formats/ilt_names.h"
#include "common/formats/settings.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/utf8.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr size_t kMaxTableKeys = 64;
constexpr size_t kMaxKeyShown = 24;

std::string BaseName(std::string_view path) {
  return absl::AsciiStrToLower(
      std::string(path.substr(path.find_last_of("/\\") + 1)));
}

bool IsCliMember(const std::string& name) {
  return BaseName(name).ends_with(".cli") && !BaseName(name).starts_with("._");
}

absl::Status ReadTableLine(std::string_view line, Pen& pen, ScanFacts& facts) {
  const size_t equals = line.find('=');
  if (equals == std::string_view::npos)
    return BadInput("expected Key = number unit, but found {}", Quoted(line));
  const std::string_view key = Trim(line.substr(0, equals));
  const bool focus = EqualsIgnoringCase(key, "focusshift");
  const bool time = EqualsIgnoringCase(key, "exposuretime");
  const bool power = EqualsIgnoringCase(key, "laserpower");
  const bool speed = EqualsIgnoringCase(key, "laserspeed");
  if (!focus && !time && !power && !speed &&
      !EqualsIgnoringCase(key, "pointdistance")) {
    if (pen.style.settings.size() >= kMaxTableKeys ||
        line.size() > kMaxSharedSettingBytes)
      return BadInput("the limit is {} keys of {} bytes for a member",
                      kMaxTableKeys, kMaxSharedSettingBytes);
    const std::string name = "the table's " + ValidUtf8(key, kMaxKeyShown);
    AddName(name, facts.unmodelled);
    pen.style.settings[name] = Trim(line.substr(equals + 1));
    return absl::OkStatus();
  }
  TextReader words(line.substr(equals + 1));
  MP_ASSIGN_OR_RETURN(const double value,
                      DecimalMark().Parse(words.NextWord()));
  const std::string_view unit = words.NextWord();
  const auto in = [&](std::initializer_list<const char*> units) {
    const auto same = [&](const char* known) {
      return EqualsIgnoringCase(unit, known);
    };
    return unit.empty() || std::any_of(units.begin(), units.end(), same)
               ? absl::OkStatus()
               : BadInput("{} is in {}; use {}", key, Quoted(unit),
                          *units.begin());
  };
  if (power) return in({"watt", "w"}).ok() ? pen.SetPower(value) : in({"watt"});
  if (speed) return in({"mm/s"}).ok() ? pen.SetSpeed(value) : in({"mm/s"});
  MP_RETURN_IF_ERROR(CheckRange(key, value, {-1e9, 1e9}));
  if (focus) {
    MP_RETURN_IF_ERROR(pen.SetFocusShift(value));
  } else if (value != 0) {
    std::string text;
    AppendDecimal(value, text);
    pen.style.settings[time ? kExposureTimeSetting : kPointDistanceSetting] =
        text;
  }
  return focus  ? in({"mm"})
         : time ? in({"µs", "\xB5s", "us"})
                : in({"µm", "\xB5m", "um"});
}

// By base name, in the table's order.
using MemberPens = std::vector<std::pair<std::string, Pen>>;

absl::Status ReadPens(std::string_view table, MemberPens& pens,
                      ScanFacts& facts) {
  return ForEachLine(SourceOf(table), [&](std::string_view line, bool&) {
    line = Trim(line);
    if (line.starts_with('[') && line.ends_with(']')) {
      if (pens.size() >= kMaxZipMembers)
        return BadInput("it has more sections than the limit of {}",
                        kMaxZipMembers);
      pens.emplace_back(BaseName(line.substr(1, line.size() - 2)), Pen());
      return absl::OkStatus();
    }
    if (line.empty() || line[0] == ';') return absl::OkStatus();
    if (line[0] != '[' && !pens.empty())
      return ReadTableLine(line, pens.back().second, facts);
    AddName("the table's line " + Quoted(line), facts.source.extras);
    return absl::OkStatus();
  });
}

// Keeps all files that are no CLI, and reads the table among them.
absl::StatusOr<MemberPens> KeepOtherFiles(const ZipArchive& archive,
                                          ScanFacts& facts) {
  MemberPens pens;
  size_t room = kMaxKeptBytes;
  for (int i = 0; i < std::ssize(archive.names()); ++i) {
    const std::string& name = archive.names()[i];
    // Folders, and what macOS adds.
    if (IsCliMember(name) || BaseName(name).empty() ||
        BaseName(name).starts_with("._"))
      continue;
    absl::StatusOr<Cursor> cursor = archive.Read(i);
    MP_RETURN_IF_ERROR(At(name, cursor.status()));
    const absl::StatusOr<std::string_view> bytes = cursor->Peek(room + 1);
    MP_RETURN_IF_ERROR(At(name, bytes.status()));
    const bool table = BaseName(name).ends_with("param.txt");
    if (bytes->size() > room) {
      if (table)
        return BadInput("{}: it is over the limit of {} MiB", name,
                        kMaxKeptBytes >> 20);
      AddName("the file " + Quoted(name) + ", which is too large to keep",
              facts.source.dropped);
      continue;
    }
    room -= bytes->size();
    facts.source.files.emplace_back(name, *bytes);
    if (table) MP_RETURN_IF_ERROR(At(name, ReadPens(*bytes, pens, facts)));
    if (!table) AddName("the file " + Quoted(name), facts.source.extras);
  }
  return pens;
}

struct Member {
  Member(std::string member, Cursor cursor, const ScanDefaults& defaults,
         ScanFacts& facts)
      : name(std::move(member)), reader(std::move(cursor), defaults, facts) {}

  absl::Status Advance() {
    const double last_mm = next ? next->z_mm : -INFINITY;
    absl::StatusOr<std::optional<ToolpathLayer>> layer = reader.Next();
    MP_RETURN_IF_ERROR(At(name, layer.status()));
    next = *std::move(layer);
    return next && next->z_mm < last_mm
               ? BadInput("{}: layer {} lies below the one before it", name,
                          next->number)
               : absl::OkStatus();
  }

  std::string name;
  CliReader reader;
  std::optional<ToolpathLayer> next;
};

// The CLI members, each after its place in the table, and in that order.
absl::StatusOr<std::vector<std::pair<size_t, int>>> OrderOfMembers(
    const ZipArchive& archive, const MemberPens& pens, ScanFacts& facts) {
  std::vector<std::pair<size_t, int>> order;
  std::vector<bool> used(pens.size() + 1);
  for (int i = 0; i < std::ssize(archive.names()); ++i) {
    if (!IsCliMember(archive.names()[i])) continue;
    if (order.size() == kMaxIltMembers)
      return BadInput("the archive has more CLI files than the limit of {}",
                      kMaxIltMembers);
    const std::string name = BaseName(archive.names()[i]);
    const auto found =
        std::find_if(pens.begin(), pens.end(),
                     [&](const auto& pen) { return pen.first == name; });
    used[order.emplace_back(found - pens.begin(), i).first] = true;
  }
  if (const size_t unused =
          std::find(used.begin(), used.end(), false) - used.begin();
      unused < pens.size()) {
    facts.warnings.push_back(
        fmt::format("The table has settings for {}, which the archive lacks or "
                    "the table has twice.",
                    Quoted(pens[unused].first)));
  }
  std::sort(order.begin(), order.end());
  return order;
}

absl::Status OpenMembers(const ZipArchive& archive,
                         const ScanDefaults& defaults, ScanFacts& facts,
                         std::deque<Member>& members) {
  MP_ASSIGN_OR_RETURN(const MemberPens pens, KeepOtherFiles(archive, facts));
  MP_ASSIGN_OR_RETURN(const auto order, OrderOfMembers(archive, pens, facts));
  const bool focus = std::any_of(pens.begin(), pens.end(), [](const auto& pen) {
    return pen.second.style.settings.contains(kFocusSetting);
  });
  std::map<std::string, int> numbers;
  const auto number_of = [&](const std::string& part) {
    const int number = numbers.emplace(part, numbers.size() + 1).first->second;
    facts.parts[number] = part;
    return number;
  };
  for (const auto& [place, index] : order) {
    const std::string& name = archive.names()[index];
    const MemberRole role = RoleOfMember(name);
    if (!role.known)
      facts.warnings.push_back(
          fmt::format("The name {} gives no role, so its closed lines count as "
                      "contours and the rest as hatches.",
                      Quoted(name)));
    if (place == pens.size())
      facts.warnings.push_back(fmt::format(
          "The archive has no beam settings for {}.", Quoted(name)));
    absl::StatusOr<Cursor> cursor = archive.Read(index);
    MP_RETURN_IF_ERROR(At(name, cursor.status()));
    CliReader& reader =
        members.emplace_back(name, *std::move(cursor), defaults, facts).reader;
    MP_RETURN_IF_ERROR(At(name, reader.ReadHeader()));

    Pen pen = place < pens.size() ? pens[place].second : Pen();
    pen.kind = role.kind;
    pen.kind_known = role.known;
    pen.style.role = role.role;
    pen.style.settings[kMemberSetting] = name;
    // In other formats, a focus shift holds until it is set again.
    if (focus) pen.style.settings.try_emplace(kFocusSetting, "0");
    // A lone label is often a mere "part1", but several tell parts apart.
    std::map<int, int> parts;
    const std::map<int, std::string>& labels = reader.header().labels;
    for (const auto& [id, label] : labels) {
      if (labels.size() > 1) parts[id] = number_of(label);
    }
    pen.style.part =
        parts.empty() ? number_of(role.part) : parts.begin()->second;
    if (numbers.size() > kMaxPartsOnPlate)
      return BadInput("there are more parts than the limit of {}",
                      kMaxPartsOnPlate);
    reader.UseAsMember(std::move(pen), std::move(parts));
    MP_RETURN_IF_ERROR(members.back().Advance());
  }
  return absl::OkStatus();
}

}  // namespace

bool IsIlt(const ZipArchive& archive) {
  return std::any_of(archive.names().begin(), archive.names().end(),
                     IsCliMember) &&
         archive.Find("_rels/.rels") < 0;
}

absl::StatusOr<ScanFacts> ReadIlt(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit) {
  MP_ASSIGN_OR_RETURN(const ZipArchive archive, ZipArchive::Open(source));
  ScanFacts facts{
      .format = "ilt", .used_sigma = true, .source = {.syntax = Syntax::kIlt}};
  std::deque<Member> members;
  MP_RETURN_IF_ERROR(OpenMembers(archive, defaults, facts, members));
  LayerBuilder builder(defaults, facts);
  for (bool more = true; more; more = visit(builder.Finish())) {
    double z_mm = INFINITY;
    for (const Member& member : members)
      z_mm = std::min(z_mm, member.next ? member.next->z_mm : INFINITY);
    if (z_mm == INFINITY) break;
    MP_RETURN_IF_ERROR(builder.StartLayer(z_mm).status());
    for (int i = 0; i < std::ssize(members); ++i) {
      Member& member = members[i];
      while (member.next && member.next->z_mm <= z_mm + kSameIltHeightMm) {
        MP_RETURN_IF_ERROR(builder.Keep({.syntax = Syntax::kIlt,
                                         .kind = Directive::Kind::kLayer,
                                         .number = i}));
        MP_RETURN_IF_ERROR(At(member.name, builder.AddLayer(*member.next)));
        MP_RETURN_IF_ERROR(member.Advance());
      }
    }
  }
  for (const Member& member : members)
    facts.source.cli.emplace_back(member.reader.header().source).name =
        member.name;
  return facts;
}

}  // namespace meltpath
