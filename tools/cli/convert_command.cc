// meltpath convert

#include "absl/strings/ascii.h"
#include "common/formats/first_writer.h"
#include "common/formats/part.h"
#include "common/formats/stl.h"
#include "common/spec/resolve.h"
#include "common/spec/scan_defaults.h"
#include "common/store/file.h"
#include "common/text/lines.h"
#include "meltpath/v1/plan.pb.h"
#include "tools/cli/command.h"
#include "tools/cli/input_file.h"
#include "tools/cli/spec_flags.h"
#include "tools/cli/terminal.h"

namespace meltpath::cli {
namespace {

// Files that appear beside `target` only once all of them are whole.
class StagedFiles {
 public:
  static absl::StatusOr<StagedFiles> Open(const std::filesystem::path& target) {
    absl::StatusOr<ScratchFolder> folder = ScratchFolder::Create(
        std::filesystem::absolute(target).parent_path(), ".meltpath-");
    MP_RETURN_IF_ERROR(At(target, AsBadInput(folder.status())));
    return StagedFiles(*std::move(folder));
  }

  absl::Status Add(const std::filesystem::path& target,
                   const ScratchFolder::Fill& fill) {
    targets_.push_back(target);
    return folder_.Add(target.filename(), fill);
  }

  absl::Status Publish() const {
    for (const std::filesystem::path& target : targets_) {
      std::error_code error;
      std::filesystem::rename(folder_.path() / target.filename(), target,
                              error);
      if (error) return FileError("write", target, error.value());
    }
    Print(fmt::format("Wrote {}{}\n", Printable(targets_[0].string()),
                      targets_.size() > 1
                          ? fmt::format(" and {} more", targets_.size() - 1)
                          : ""));
    return absl::OkStatus();
  }

 private:
  explicit StagedFiles(ScratchFolder folder) : folder_(std::move(folder)) {}

  ScratchFolder folder_;
  std::vector<std::filesystem::path> targets_;
};

DeclaredOption FormatOption() {
  DeclaredOption option = OptionOf(*v1::PlanSpec::descriptor(), "formats");
  option.declared.set_default_text("by the extension");
  return option;
}

absl::StatusOr<std::string> TargetFormat(const Arguments& arguments) {
  if (arguments.Has("--format")) {
    const std::vector<std::string> names = FormatOption().Choices();
    return ChooseName(
        "--format", arguments.Text("--format"),
        std::vector<std::string_view>(names.begin(), names.end()));
  }
  const std::string extension = absl::AsciiStrToLower(
      std::filesystem::path(arguments.Text("OUT")).extension().string());
  for (const std::string name : {"cli", "csv", "ovf", "obp", "stl"}) {
    if (extension == "." + name) return name;
  }
  if (extension == ".txt") {
    PrintNote("warning",
              "A .txt file is written for 3DThesis. For AdditiveFOAM, use "
              "--format additivefoam.");
    return "3dthesis";
  }
  return BadInput(
      "{}: the extension {} names no format; use .cli, .csv, .ovf, .obp, .txt "
      "or .stl, or give --format",
      arguments.Text("OUT"), Quoted(extension));
}

absl::Status ConvertMesh(const Arguments& arguments,
                         const v1::ReadOptions& read, const ByteSource& source,
                         StagedFiles& files) {
  const std::string path = arguments.Text("IN");
  MP_ASSIGN_OR_RETURN(const bool scan, IsScanFile(path, source));
  if (scan) return BadInput("{}: a scan file cannot become a mesh", path);
  MP_ASSIGN_OR_RETURN(Part part,
                      LoadPart(path, source, MmPerUnit(read.units())));
  if (part.bodies.empty())
    return BadInput("{}: it has slices, but no mesh", path);
  if (part.bodies.size() > 1 || part.slices)
    part.warnings.emplace_back(
        "The format stl cannot hold names, slices, or which bodies are "
        "supports.");
  for (const std::string& warning : part.warnings)
    PrintNote("warning", warning);
  for (PartBody& body : part.bodies) body.open = false;
  return files.Add(arguments.Text("OUT"), [&](const WriteBytes& write) {
    return write(WriteBinaryStl(part.Solid()));
  });
}

absl::Status ConvertScan(const Arguments& arguments,
                         const ScanDefaults& defaults, const ByteSource& source,
                         const FirstFormat& format, StagedFiles& files) {
  const std::string path = arguments.Text("IN");
  const std::filesystem::path target = arguments.Text("OUT");
  ScanHeader header{.beam = {defaults.power_w}};
  MP_ASSIGN_OR_RETURN(
      ScanFacts facts,
      ReadScanFile(path, source, defaults, [&](const ToolpathLayer& layer) {
        header.Add(layer);
        return true;
      }));
  if (header.layers == 0) return BadInput("{}: the file has no layers", path);
  if (format.file_per_layer() && header.layers > kMaxObpLayers)
    return BadInput(
        "{}: obp has a file for each of {} layers, and the limit is {}", path,
        header.layers, kMaxObpLayers);
  facts.parts.merge(header.parts);
  header.parts = facts.parts;
  header.source.ovf_job = facts.source.ovf_job;
  std::set<std::string> losses;
  if (format.name == "3dthesis")
    losses.insert(
        fmt::format("A 3DThesis path holds no power, only multiples of it. "
                    "These are of {} W.",
                    defaults.power_w));
  if (facts.used_sigma && (format.holds & kHoldsSpotSize) != 0)
    losses.insert(
        fmt::format("The input has no spot size, so sigma_mm {} stands in.",
                    defaults.sigma_mm));
  const PushedLayers layers = [&](const auto& take) {
    absl::Status status;
    MP_RETURN_IF_ERROR(
        ReadScanFile(path, source, defaults, [&](const ToolpathLayer& layer) {
          NoteLosses(format, layer, facts.format, losses);
          status = take(layer);
          return status.ok();
        }).status());
    return status;
  };
  if (format.file_per_layer() && header.layers > 1) {
    MP_RETURN_IF_ERROR(layers([&](const ToolpathLayer& layer) {
      const std::string name =
          fmt::format("{}-{:05}{}", target.stem().string(), layer.number,
                      target.extension().string());
      return files.Add(target.parent_path() / name,
                       [&](const WriteBytes& write) {
                         return write(FirstFileOf(format, header, layer));
                       });
    }));
  } else {
    MP_RETURN_IF_ERROR(files.Add(target, [&](const WriteBytes& write) {
      return WriteFirstFormat(format, header, layers, write);
    }));
  }
  facts.warnings.insert(facts.warnings.end(), losses.begin(), losses.end());
  for (const std::string& warning : facts.warnings)
    PrintNote("warning", warning);
  return absl::OkStatus();
}

absl::Status Convert(const Arguments& arguments) {
  std::error_code absent;
  if (std::filesystem::equivalent(arguments.Text("IN"), arguments.Text("OUT"),
                                  absent))
    return BadInput("{}: it is the input, and would be lost",
                    arguments.Text("OUT"));
  if (std::filesystem::is_directory(arguments.Text("OUT"), absent))
    return BadInput("{}: it is a folder", arguments.Text("OUT"));
  MP_ASSIGN_OR_RETURN(const std::string format, TargetFormat(arguments));
  MP_ASSIGN_OR_RETURN(const v1::ReadOptions read, ReadOptionsOf(arguments));
  MP_ASSIGN_OR_RETURN(const ByteSource source, OpenInput(arguments.Text("IN")));
  MP_ASSIGN_OR_RETURN(StagedFiles files,
                      StagedFiles::Open(arguments.Text("OUT")));
  MP_RETURN_IF_ERROR(format == "stl"
                         ? ConvertMesh(arguments, read, source, files)
                         : ConvertScan(arguments, DefaultsOf(read), source,
                                       *FindFirstFormat(format), files));
  return files.Publish();
}

}  // namespace

Command ConvertCommand() {
  Command command{"convert",
                  "Write a scan file or a mesh in another format",
                  {{"IN", "", "A scan file, or a mesh"},
                   {"OUT", "", "Ends in .cli, .csv, .ovf, .obp, .txt or .stl"},
                   {.name = "--format",
                    .value_name = "NAME",
                    .help = "What to write",
                    .declared = FormatOption()}},
                  Convert};
  for (Option& flag : FlagsOf(*v1::ReadOptions::descriptor())) {
    flag.advanced = false;
    command.options.push_back(flag);
  }
  return command;
}

}  // namespace meltpath::cli
