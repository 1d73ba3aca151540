#include "common/formats/cli_header.h"

#include "common/base/range.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

void ReadLabel(std::string_view text, CliHeader& header) {
  constexpr size_t kMaxLabelBytes = 256;
  const size_t comma = text.find_first_of(",;");
  const auto part = ParseInteger(Trim(text.substr(0, comma)));
  if (!part.ok() || comma == std::string_view::npos ||
      header.labels.size() >= kMaxPartsOnPlate)
    return;
  header.labels[*part] =
      Unquoted(text.substr(comma + 1)).substr(0, kMaxLabelBytes);
  header.source.labelled.insert(*part);
}

absl::Status ReadHeaderCommand(const CliCommands& commands, CliHeader& header,
                               std::set<std::string>& unknown) {
  const std::string& name = commands.name();
  CliSource& source = header.source;
  std::vector<double> numbers;
  if (name == "UNITS") {
    MP_ASSIGN_OR_RETURN(source.mm_per_unit, commands.Number());
    return CheckRange("the unit", source.mm_per_unit, {1e-9, 1000});
  }
  if (name == "HEADERSTART") {
    // What comes before is no data.
    header = {.source = {.mm_per_unit = 0}};
    unknown.clear();
  } else if (name == "BINARY") {
    header.binary = true;
  } else if (name == "ALIGN") {
    header.aligned = true;
  } else if (name == "DIMENSION") {
    if (commands.Numbers(numbers).ok() && numbers.size() >= 6)
      header.bounds = {{numbers[0], numbers[1]}, {numbers[3], numbers[4]}};
  } else if (name == "LAYERS") {
    if (const auto layers = ParseInteger(Trim(commands.arguments()));
        layers.ok())
      header.layers = *layers;
  } else if (name == "LABEL" || name == "DATE") {
    if (name == "LABEL") ReadLabel(commands.arguments(), header);
    source.descriptions += commands.Text();
  } else if (name != "ASCII" && name != "VERSION" && name != "HEADEREND") {
    source.commands += commands.Text();
    AddName(name, unknown);
  }
  if (source.descriptions.size() + source.commands.size() <= kMaxKeptBytes)
    return absl::OkStatus();
  return BadInput("the header is over the limit of {} MiB",
                  kMaxKeptBytes >> 20);
}

}  // namespace

absl::StatusOr<CliHeader> ReadCliHeader(CliCommands& commands,
                                        ScanFacts& facts) {
  CliHeader header{.source = {.mm_per_unit = 0}};
  std::set<std::string> unknown;
  while (commands.name() != "HEADEREND") {
    MP_ASSIGN_OR_RETURN(const bool more, commands.Next());
    if (!more) return BadInput("the file is cut off: it has no $$HEADEREND");
    MP_RETURN_IF_ERROR(
        commands.Blame(ReadHeaderCommand(commands, header, unknown)));
  }
  if (header.source.mm_per_unit == 0)
    return BadInput("the header has no $$UNITS");
  for (const std::string& name : unknown) {
    AddName("the header's $$" + name, facts.source.extras);
    if (name != "USERDATA") AddName("the header's $$" + name, facts.unmodelled);
  }
  // Until a long record shows otherwise.
  if (header.binary) header.source.encoding = CliEncoding::kShort;
  return header;
}

}  // namespace meltpath
