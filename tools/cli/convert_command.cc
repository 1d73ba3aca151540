// meltpath convert

#include "absl/strings/ascii.h"
#include "common/formats/layer_codec.h"
#include "common/formats/losses.h"
#include "common/formats/obf.h"
#include "common/formats/part.h"
#include "common/formats/read_back.h"
#include "common/formats/scan_writer.h"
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

  // One that only the conversion itself needs.
  absl::Status AddScratch(const std::string& name,
                          const ScratchFolder::Fill& fill) const {
    return folder_.Add(name, fill);
  }

  absl::StatusOr<ByteSource> Read(const std::filesystem::path& target) const {
    return OpenFile(folder_.path() / target.filename());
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
  for (const std::string name :
       {"cli", "ilt", "csv", "ovf", "obp", "obf", "stl"}) {
    if (extension == "." + name) return name;
  }
  if (extension == ".txt") {
    PrintNote("warning",
              "A .txt file is written for 3DThesis. For AdditiveFOAM, use "
              "--format additivefoam.");
    return "3dthesis";
  }
  return BadInput(
      "{}: the extension {} names no format; use .cli, .ilt, .csv, .ovf, .obp, "
      ".obf, .txt "
      "or .stl, or give --format",
      arguments.Text("OUT"), Quoted(extension));
}

absl::Status ConvertMesh(const Arguments& arguments,
                         const v1::ReadOptions& read, bool strict,
                         const ByteSource& source, StagedFiles& files) {
  const std::string path = arguments.Text("IN");
  MP_ASSIGN_OR_RETURN(const bool scan, IsScanFile(path, source));
  if (scan) return BadInput("{}: a scan file cannot become a mesh", path);
  MP_ASSIGN_OR_RETURN(Part part,
                      LoadPart(path, source, MmPerUnit(read.units())));
  if (part.bodies.empty())
    return BadInput("{}: it has slices, but no mesh", path);
  if (part.bodies.size() > 1 || part.slices || part.bodies[0].support ||
      !part.bodies[0].cutter.triangles.empty()) {
    const Loss loss{"stl", Aspect::kParts,
                    "The format stl cannot hold names, slices, negative "
                    "volumes, or which bodies "
                    "are supports."};
    if (strict) return At(path, RefuseLosses({loss}));
    part.warnings.push_back(loss.message);
  }
  for (const std::string& warning : part.warnings)
    PrintNote("warning", warning);
  for (PartBody& body : part.bodies) body.open = false;
  return files.Add(arguments.Text("OUT"), [&](const WriteBytes& write) {
    return write(WriteBinaryStl(part.Solid()));
  });
}

class ScanConversion {
 public:
  ScanConversion(const Arguments& arguments, const ScanFormat& format,
                 StagedFiles& files)
      : path_(arguments.Text("IN")),
        target_(arguments.Text("OUT")),
        format_(format),
        files_(files) {}

  absl::Status Run(const ByteSource& source, const v1::ReadOptions& read,
                   const v1::WriteOptions& write) {
    header_.beam = DefaultsOf(read);
    SetWriteOptions(write, header_);
    if (!write.preheat().empty()) {
      if (format_.family != ScanFormat::Family::kObf)
        return BadInput("--preheat is only for the format obf");
      MP_ASSIGN_OR_RETURN(header_.preheat, ReadInput(write.preheat()));
      MP_RETURN_IF_ERROR(At(write.preheat(), CheckPreheat(header_.preheat)));
    }
    MP_ASSIGN_OR_RETURN(const ScanFacts facts, Read(source));
    MP_ASSIGN_OR_RETURN(const std::set<Loss> losses, FindLosses(facts));
    if (write.strict()) MP_RETURN_IF_ERROR(At(path_, RefuseLosses(losses)));
    MP_RETURN_IF_ERROR(At(path_, Write()));
    for (const std::string& warning : facts.warnings)
      PrintNote("warning", warning);
    for (const Loss& loss : losses) PrintNote("warning", loss.message);
    return absl::OkStatus();
  }

 private:
  // Packs the layers, which all later steps read.
  absl::StatusOr<ScanFacts> Read(const ByteSource& source) {
    absl::StatusOr<ScanFacts> facts;
    MP_RETURN_IF_ERROR(files_.AddScratch(packed_, [&](const WriteBytes& write) {
      absl::Status status;
      facts = ReadScanFile(path_, source, header_.beam,
                           [&](const ToolpathLayer& layer) {
                             header_.Add(layer);
                             std::string bytes;
                             AppendPackedLayer(layer, bytes);
                             status = write(bytes);
                             return status.ok();
                           });
      return status.ok() ? facts.status() : status;
    }));
    if (header_.layers == 0)
      return BadInput("{}: the file has no layers", path_);
    const bool obp = format_.family == ScanFormat::Family::kObp ||
                     format_.family == ScanFormat::Family::kObf;
    if (obp && header_.layers > kMaxObpLayers)
      return BadInput(
          "{}: Open Beam Path has a file for each of {} layers, and the limit "
          "is {}",
          path_, header_.layers, kMaxObpLayers);
    facts->parts.merge(header_.parts);
    header_.parts = facts->parts;
    header_.source = facts->source;
    return facts;
  }

  absl::StatusOr<std::set<Loss>> FindLosses(const ScanFacts& facts) const {
    constexpr size_t kMaxLosses = 100;
    std::set<Loss> losses = LossesOf(format_, header_);
    const auto note = [&](const std::string& message) {
      losses.insert(
          {std::string(format_.name), Aspect::kStandIn, message, true});
    };
    if (format_.name == "3dthesis")
      note(
          fmt::format("A 3DThesis path holds no power, only multiples of it. "
                      "These are of {} W.",
                      header_.beam.power_w));
    const bool spots = format_.holds.has(Aspect::kSpotSize);
    if (facts.used_sigma && spots)
      note(fmt::format("The input has no spot size, so sigma_mm {} stands in.",
                       header_.beam.sigma_mm));
    MP_RETURN_IF_ERROR(ForEachLayer(layers_, [&](const ToolpathLayer& layer) {
      if (losses.size() < kMaxLosses)
        losses.merge(LossesOf(format_, header_, layer));
      return absl::OkStatus();
    }));
    const bool named = std::any_of(
        losses.begin(), losses.end(),
        [](const Loss& loss) { return loss.what == Aspect::kSpotSize; });
    if (!facts.used_sigma && !spots && !named)
      note(
          fmt::format("The format {} cannot hold spot sizes. All of the "
                      "input's are sigma_mm {}.",
                      format_.name, header_.beam.sigma_mm));
    return losses;
  }

  absl::Status WriteFile(const std::filesystem::path& target,
                         const LayerSource& layers) {
    MP_RETURN_IF_ERROR(files_.Add(target, [&](const WriteBytes& write) {
      return WriteScanFile(format_, header_, layers, write);
    }));
    MP_ASSIGN_OR_RETURN(const ByteSource written, files_.Read(target));
    return VerifyWritten(format_, header_, layers, written);
  }

  absl::Status Write() {
    if (!format_.file_per_layer() || header_.layers == 1)
      return WriteFile(target_, layers_);
    return ForEachLayer(layers_, [&](const ToolpathLayer& layer) {
      const std::string name =
          fmt::format("{}-{:05}{}", target_.stem().string(), layer.number,
                      target_.extension().string());
      return WriteFile(target_.parent_path() / name, OnlyLayer(layer));
    });
  }

  const std::string path_;
  const std::filesystem::path target_;
  const ScanFormat& format_;
  StagedFiles& files_;
  const std::string packed_ =
      target_.filename() == "layers" ? "packed" : "layers";
  const LayerSource layers_ =
      PackedLayers(1, [this](int) { return files_.Read(packed_); });
  ScanHeader header_;
};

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
  v1::WriteOptions write;
  MP_RETURN_IF_ERROR(ReadSpec(arguments, write));
  MP_RETURN_IF_ERROR(ResolveOrBlame(arguments, write));
  MP_ASSIGN_OR_RETURN(const ByteSource source, OpenInput(arguments.Text("IN")));
  MP_ASSIGN_OR_RETURN(StagedFiles files,
                      StagedFiles::Open(arguments.Text("OUT")));
  MP_RETURN_IF_ERROR(
      format == "stl"
          ? ConvertMesh(arguments, read, write.strict(), source, files)
          : ScanConversion(arguments, *FindScanFormat(format), files)
                .Run(source, read, write));
  return files.Publish();
}

}  // namespace

Command ConvertCommand() {
  Command command{
      "convert",
      "Write a scan file or a mesh in another format",
      {{"IN", "", "A scan file, or a mesh"},
       {"OUT", "", "Ends in .cli, .ilt, .csv, .ovf, .obp, .obf, .txt or .stl"},
       {.name = "--format",
        .value_name = "NAME",
        .help = "What to write",
        .declared = FormatOption()}},
      Convert};
  for (const auto* message :
       {v1::WriteOptions::descriptor(), v1::ReadOptions::descriptor()}) {
    for (Option& flag : FlagsOf(*message)) {
      flag.advanced = false;
      command.options.push_back(flag);
    }
  }
  return command;
}

}  // namespace meltpath::cli
