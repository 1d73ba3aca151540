#include "common/formats/cli_reader.h"

#include <algorithm>

#include "common/formats/settings.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr size_t kMaxSettings = 256;
constexpr size_t kMaxTextBytes = 256;
constexpr size_t kMaxNameShown = 48;

std::string TextOf(const std::map<std::string, std::string>& commands) {
  std::string text;
  for (const auto& [name, command] : commands) text += command;
  return text;
}

// `first` numbers come before the coordinates, and the last of them counts
// items of `each` numbers.
absl::Status CheckCount(const std::vector<double>& numbers, size_t first,
                        size_t each) {
  if (numbers.size() < first) return BadInput("the record is cut off");
  const double declared = numbers[first - 1] * each;
  const size_t given = numbers.size() - first;
  // One writer leaves a closed polyline's last point out of the count.
  if (given % each == 0 &&
      (given == declared || (each == 2 && given == declared + 2)))
    return absl::OkStatus();
  return BadInput(
      "it declares {} coordinates, and has {}{}", declared, given,
      given > declared ? "; between commas, write decimals with a point" : "");
}

}  // namespace

absl::Status CliReader::ReadHeader() {
  // Only UTF-16 is decoded, since a binary file and user data must pass
  // unchanged.
  MP_ASSIGN_OR_RETURN(const std::string_view head, cursor_.Peek(kHeadBytes));
  if (head.substr(0, kHeadBytes).find("$$") == std::string_view::npos)
    cursor_ = Cursor(Decoded(std::move(cursor_)));
  MP_ASSIGN_OR_RETURN(header_, ReadCliHeader(commands_, facts_));
  if (!header_.binary || !header_.aligned) return absl::OkStatus();
  MP_ASSIGN_OR_RETURN(const std::string_view filler, cursor_.Peek(3));
  cursor_.Skip(std::min<size_t>(-cursor_.offset() & 3, filler.size()));
  return absl::OkStatus();
}

absl::Status CliReader::Keep(Directive directive) {
  directive.syntax = member_part_ ? Syntax::kIlt : Syntax::kCli;
  if (builder_.started()) return builder_.Keep(std::move(directive));
  if (!directive.name.empty()) AddName(directive.name, facts_.source.extras);
  header_.source.preamble += directive.bytes;
  if (header_.source.preamble.size() <= kMaxKeptBytes) return absl::OkStatus();
  return BadInput(
      "what comes before the first layer is over the limit of {} MiB",
      kMaxKeptBytes >> 20);
}

absl::Status CliReader::KeepUnknown(const std::string& name,
                                    Directive::Reach reach) {
  if (!std::exchange(verbatim_, true)) {
    header_.source.first_unknown_layer = std::max(builder_.number(), 1);
    unused_.clear();
    MP_RETURN_IF_ERROR(Keep({.kind = Directive::Kind::kState,
                             .bytes = TextOf(state_) + changes_text_}));
  }
  if (!name.empty()) AddName(name, facts_.unmodelled);
  awaits_record_ = true;
  return Keep({.reach = reach, .name = name, .bytes = commands_.Text()});
}

// A setting that no record follows may be meant for the layer itself.
absl::Status CliReader::EndLayer() {
  if (!builder_.started()) return absl::OkStatus();
  for (const std::string& name : std::exchange(unused_, {})) {
    const bool known =
        !name.starts_with(kParamSetting) || name == kLaserSetting;
    MP_RETURN_IF_ERROR(Keep({.name = known ? "" : "the setting " + Quoted(name),
                             .bytes = state_[name]}));
  }
  return absl::OkStatus();
}

absl::Status CliReader::StartLayer(double z) {
  MP_RETURN_IF_ERROR(EndLayer());
  MP_ASSIGN_OR_RETURN(ToolpathLayer layer,
                      builder_.StartLayer(z * header_.source.mm_per_unit));
  if (layer.number > 0) finished_ = std::move(layer);
  if (!verbatim_) return absl::OkStatus();
  return Keep({.kind = Directive::Kind::kInheritedState,
               .reach = awaits_record_ ? Directive::Reach::kRecords
                                       : Directive::Reach::kPlace,
               .bytes = TextOf(state_) + changes_text_});
}

void CliReader::SetPart(int id, Pen& pen) {
  const auto label = header_.labels.find(id);
  const auto own = member_parts_.find(id);
  pen.style.part =
      own != member_parts_.end() ? own->second : member_part_.value_or(id);
  if (!member_part_) {
    if (label != header_.labels.end() && NamesSupport(label->second))
      pen.kind = ExposureKind::kSupport;
    return;
  }
  pen.style.tags[kRecordIdTag] = std::to_string(id);
  if (!first_id_) first_id_ = id;
  if (id != first_id_ && own == member_parts_.end())
    pen.style.settings[kRecordIdSetting] = std::to_string(id);
}

absl::Status CliReader::AddRecord(double id, std::optional<double> direction,
                                  size_t first) {
  MP_RETURN_IF_ERROR(CheckRange("the part's id", id, {INT_MIN, INT_MAX}));
  if (id != std::rint(id))
    return BadInput("the part's id is {}; use a whole number", id);
  if (direction && *direction != 0 && *direction != 1 && *direction != 2)
    return BadInput(
        "the direction is {}; use 0 for a hole, 1 for an outer boundary or 2 "
        "for an open line",
        *direction);
  const std::span<double> xy = std::span(numbers_).subspan(first);
  if (header_.source.mm_per_unit != 1 || header_.binary) {
    for (double& value : xy) value = Tidied(value * header_.source.mm_per_unit);
  }
  const BeamChanges changes = std::exchange(changes_, {});
  changes_text_.clear();
  awaits_record_ = false;
  // An unknown command may be meant for the next record, even an empty one.
  if (xy.empty() && verbatim_) {
    return Keep({.bytes = direction ? fmt::format("$$POLYLINE/{},{},0\n", id,
                                                  *direction)
                                    : fmt::format("$$HATCHES/{},0\n", id)});
  }
  if (!xy.empty()) unused_.clear();

  Pen pen = pen_;
  SetPart(id, pen);
  const bool closed = direction && *direction != 2;
  pen.style.shape = !direction        ? RecordShape::kLines
                    : !closed         ? RecordShape::kOpen
                    : *direction == 0 ? RecordShape::kHole
                                      : RecordShape::kOuter;
  if (closed && pen.kind == ExposureKind::kSupport &&
      pen.style.role.border == Role::kNoBorder)
    pen.style.role.border = Role::kContour;
  if (closed && pen.kind != ExposureKind::kSupport)
    pen.kind = ExposureKind::kContour;
  if (closed && !xy.empty() &&
      (xy[0] != xy[xy.size() - 2] || xy[1] != xy.back())) {
    pen.style.tags[kUnclosedTag];
    AddName(
        "the line that would close a contour whose last point is not its first",
        facts_.unmodelled);
  }
  if (verbatim_ || (direction && !changes.powers_w.empty()))
    pen.style.tags[kWholeTag];
  return builder_.AddLines(pen, xy, changes);
}

absl::Status CliReader::ReadChanges(std::map<size_t, double>& changes) {
  MP_RETURN_IF_ERROR(commands_.Numbers(numbers_));
  if (numbers_.size() % 2 != 0) return BadInput("give pairs of numbers");
  for (size_t i = 0; i < numbers_.size(); i += 2) {
    MP_RETURN_IF_ERROR(
        CheckRange("an index", numbers_[i], {0, kMaxVectorsPerLayer}));
    MP_RETURN_IF_ERROR((&changes == &changes_.powers_w
                            ? CheckPower
                            : CheckSpeed)(numbers_[i + 1]));
    changes[numbers_[i]] = numbers_[i + 1];
  }
  header_.source.sets_beam = true;
  // Few programs know $$SPEEDS, so it is obeyed and yet left as it is. So is a
  // power for one record among others that have none.
  if (verbatim_ || &changes == &changes_.speeds_mm_s || !pen_.power_w)
    MP_RETURN_IF_ERROR(KeepUnknown("", Directive::Reach::kRecords));
  changes_text_ += commands_.Text();
  return absl::OkStatus();
}

void CliReader::Hold(const std::string& name) {
  state_[name] =
      fmt::format("$${}/{}\n", commands_.name(), Trim(commands_.arguments()));
  if (!verbatim_) unused_.insert(name);
}

absl::Status CliReader::ReadParam() {
  const std::string_view text = Trim(commands_.arguments());
  const size_t comma = text.find_first_of(",;");
  if (comma == std::string_view::npos)
    return BadInput("give a name, a type and a value");
  if (text.size() > kMaxTextBytes || pen_.style.settings.size() > kMaxSettings)
    return BadInput("the limit is {} parameters of {} bytes", kMaxSettings,
                    kMaxTextBytes);
  const std::string own(Trim(text.substr(0, comma)));
  const bool laser = EqualsIgnoringCase(own, "laser_index");
  const std::string name = laser ? kLaserSetting : kParamSetting + own;
  pen_.style.settings[name] = text.substr(comma + 1);
  Hold(name);
  if (!laser) {
    // Its dialects give delays and jump speeds in units that are not published.
    if (own != "bsid")
      AddName(name.substr(0, kMaxNameShown), facts_.unmodelled);
    return absl::OkStatus();
  }
  MP_ASSIGN_OR_RETURN(
      const double index,
      ParseNumber(Trim(text.substr(text.find_last_of(",;") + 1))));
  MP_RETURN_IF_ERROR(CheckRange("laser_index", index,
                                {kLaserRange.low + 1, kLaserRange.high + 1}));
  if (index != std::rint(index))
    return BadInput("laser_index is {}; use a whole number", index);
  pen_.laser = index - 1;
  return absl::OkStatus();
}

absl::Status CliReader::ReadSetting() {
  const std::string& name = commands_.name();
  header_.source.sets_beam = true;
  if (name == "PARAM") {
    MP_RETURN_IF_ERROR(ReadParam());
  } else {
    MP_ASSIGN_OR_RETURN(const double value, commands_.Number());
    MP_RETURN_IF_ERROR(name == "POWER"   ? pen_.SetPower(value)
                       : name == "SPEED" ? pen_.SetSpeed(value)
                                         : pen_.SetFocusShift(value));
    Hold(name);
  }
  return verbatim_ ? Keep({.bytes = commands_.Text()}) : absl::OkStatus();
}

absl::Status CliReader::End() {
  ended_ = true;
  MP_RETURN_IF_ERROR(EndLayer());
  // A binary file that is cut off between two records shows nothing else.
  if (header_.layers && header_.layers != builder_.number()) {
    facts_.warnings.push_back(
        fmt::format("The header declares {} layers, and the file has {}.",
                    *header_.layers, builder_.number()));
  }
  if (!header_.binary && commands_.Next().value_or(true))
    facts_.source.dropped.insert("the commands after $$GEOMETRYEND");
  return absl::OkStatus();
}

absl::Status CliReader::ReadCommand() {
  const std::string& name = commands_.name();
  if (name == "POLYLINE" || name == "HATCHES") {
    const bool polyline = name == "POLYLINE";
    MP_RETURN_IF_ERROR(commands_.Numbers(numbers_));
    MP_RETURN_IF_ERROR(
        CheckCount(numbers_, polyline ? 3 : 2, polyline ? 2 : 4));
    return polyline ? AddRecord(numbers_[0], numbers_[1], 3)
                    : AddRecord(numbers_[0], std::nullopt, 2);
  }
  if (name == "LAYER") {
    MP_ASSIGN_OR_RETURN(const double z, commands_.Number());
    return StartLayer(z);
  }
  if (name == "POWERS") return ReadChanges(changes_.powers_w);
  if (name == "SPEEDS") return ReadChanges(changes_.speeds_mm_s);
  if (name == "POWER" || name == "SPEED" || name == "FOCUS" || name == "PARAM")
    return ReadSetting();
  if (name == "GEOMETRYEND") return End();
  if (name == "GEOMETRYSTART") return absl::OkStatus();
  if (name == "HEADERSTART" || name == "HEADEREND")
    return BadInput(
        "the geometry holds a second header; two files may have been joined");
  // Several values may count vectors, anywhere in the layer.
  const bool several =
      commands_.arguments().find_first_of(",;") != std::string_view::npos;
  return KeepUnknown("the command $$" + name, several
                                                  ? Directive::Reach::kRest
                                                  : Directive::Reach::kRecords);
}

absl::Status CliReader::ReadText() {
  MP_ASSIGN_OR_RETURN(const bool more, commands_.Next());
  return more ? commands_.Blame(ReadCommand())
              : BadInput("the file is cut off: it has no $$GEOMETRYEND");
}

absl::StatusOr<std::optional<ToolpathLayer>> CliReader::Next() {
  if (ended_) return std::nullopt;
  const bool binary = header_.binary;
  while (!finished_ && !ended_) {
    const int64_t offset = cursor_.offset();
    const absl::Status status = binary ? ReadBinary() : ReadText();
    if (!status.ok())
      return binary ? At(fmt::format("byte {}", offset), status) : status;
  }
  if (ended_ && builder_.started()) return builder_.Finish();
  return std::exchange(finished_, std::nullopt);
}

absl::StatusOr<ScanFacts> ReadCli(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit) {
  ScanFacts facts{.used_sigma = true, .source = {.syntax = Syntax::kCli}};
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  CliReader reader(std::move(cursor), defaults, facts);
  MP_RETURN_IF_ERROR(reader.ReadHeader());
  facts.format = reader.header().binary ? "cli-binary" : "cli-ascii";
  facts.parts = reader.header().labels;
  for (bool more = true; more;) {
    MP_ASSIGN_OR_RETURN(std::optional<ToolpathLayer> layer, reader.Next());
    more = layer && visit(*std::move(layer));
  }
  facts.source.cli = {reader.header().source};
  return facts;
}

}  // namespace meltpath
