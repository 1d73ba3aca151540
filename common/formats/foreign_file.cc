#include "common/formats/foreign_file.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/base/status.h"
#include "common/text/decode.h"
#include "common/text/lines.h"

namespace meltpath {
namespace {

using namespace std::string_view_literals;

constexpr char kExportMesh[] = "export a mesh as STL, 3MF, OBJ or PLY";
constexpr char kExportScan[] =
    "export the layers as CLI, ILT or OVF, or the part as a mesh";
constexpr char kExportTable[] = "save the sheet as CSV";
constexpr char kUnpack[] = "unpack it first";
constexpr char kGiveModel[] = "give the model or the scan file itself";

struct Foreign {
  std::string_view what;
  std::string_view advice;
  // The bytes that it has at `offset`, if it has any that are fixed.
  std::string_view magic;
  // For formats that have none, in lower case and with blanks between them.
  std::string_view extensions;
  size_t offset = 0;
};

constexpr Foreign kForeignFormats[] = {
    {"a STEP model", kExportMesh, "ISO-10303-21", "step stp"},
    {"a Parasolid model", kExportMesh, "**ABCDEFGHIJKLMNOPQRSTUVWXYZ",
     "x_t x_b"},
    {"a Rhino model", kExportMesh, "3D Geometry File Format"},
    {"a CATIA model", kExportMesh, "V5_CFV2"},
    {"an Open CASCADE model", kExportMesh, "DBRep_DrawableShape", "brep"},
    {"a DWG drawing", kExportMesh, "AC10"},
    {"a CAD program's own file", kExportMesh, "",
     "sldprt sldasm ipt iam prt asm par psm sat sab jt skp scad magics"},
    {"a glTF model", kExportMesh, "glTF"},
    {"an FBX model", kExportMesh, "Kaydara FBX Binary", "fbx"},
    {"a Blender file", kExportMesh, "BLENDER", "blend"},
    {"a 3D Studio model", kExportMesh, "", "3ds"},
    {"a VRML model", kExportMesh, "#VRML"},
    {"a USD scene", kExportMesh, "#usda"},
    {"a USD scene", kExportMesh, "PXR-USDC"},
    {"a VTK file", kExportMesh, "# vtk DataFile"},
    {"a Gmsh mesh", kExportMesh, "$MeshFormat"},
    {"a finite-element model", kExportMesh, "", "inp bdf nas cdb"},
    {"an EOS SLI file", kExportScan, "EOS 1993 SLI FILE", "sli"},
    {"an SLC file", kExportScan, "-SLCVER", "slc"},
    {"an SLM build file", kExportScan, "", "slm"},
    {"a Renishaw MTT build file", kExportScan, "", "mtt"},
    {"a Concept Laser CLS file", kExportScan, "", "cls"},
    {"a machine's own build file", kExportScan, "", "abp abf openjz openjob"},
    {"a PDF document", kGiveModel, "%PDF-"},
    {"a PNG image", kGiveModel, "\x89PNG"},
    {"a JPEG image", kGiveModel, "\xFF\xD8\xFF"},
    {"a GIF image", kGiveModel, "GIF8"},
    {"a TIFF image", kGiveModel, "II*\0"sv},
    {"a TIFF image", kGiveModel, "MM\0*"sv},
    {"a WebP image", kGiveModel, "WEBP", "", 8},
    {"a BMP image", kGiveModel, "", "bmp"},
    {"a DICOM image", kExportMesh, "DICM", "", 128},
    {"an RTF document", "save it as plain text", "{\\rtf"},
    {"a Microsoft compound file, such as an Excel sheet or a SolidWorks part",
     "save a sheet as CSV, and export a part as STL or 3MF",
     "\xD0\xCF\x11\xE0"},
    {"an HDF5 file", "export the table as CSV", "\x89HDF"},
    {"a NumPy array", "save the table as text", "\x93NUMPY"},
    {"a MATLAB file", "save the table as text", "MATLAB "},
    {"a 7-Zip archive", kUnpack, "7z\xBC\xAF"},
    {"a RAR archive", kUnpack, "Rar!\x1A"},
    {"an xz archive", kUnpack,
     "\xFD"
     "7zXZ"},
    {"a bzip2 archive", kUnpack, "1AY&SY", "", 4},
    {"a Zstandard archive", kUnpack, "\x28\xB5\x2F\xFD"},
    {"a gzipped file", kUnpack, "\x1F\x8B"},
    {"a tar archive", kUnpack, "ustar", "", 257},
    {"binary G-code", kExportScan, "GCDE"},
    {"a Git LFS pointer", "fetch the file that it stands for",
     "version https://git-lfs"}};

// By the name of its first element.
constexpr Foreign kXmlFormats[] = {
    {"XML with an AMF mesh", kExportMesh, "<amf"},
    {"XML with a COLLADA model", kExportMesh, "<collada"},
    {"XML with an X3D model", kExportMesh, "<x3d"},
    {"XML with VTK data", kExportMesh, "<vtkfile"},
    {"XML with an SVG drawing", kExportMesh, "<svg"},
    {"XML, a bare model from within a 3MF", "give the whole 3MF", "<model"},
    {"XML, like an America Makes (OASIS) scan file", kExportScan, "<layer"},
    {"XML with a spreadsheet", kExportTable, "<workbook"},
    {"HTML",
     "a web page is not an STL mesh or a scan file, so download the file again",
     "<html"}};

// By the end of a member's name.
constexpr Foreign kArchiveFormats[] = {
    {"an Excel spreadsheet", kExportTable, "xl/workbook.xml"},
    {"a Word document", "save it as plain text", "word/document.xml"},
    {"a PowerPoint file", kGiveModel, "ppt/presentation.xml"},
    {"an OpenDocument file", kExportTable, "meta-inf/manifest.xml"},
    {"a FreeCAD project", kExportMesh, "guidocument.xml"},
    {"a zipped AMF mesh", kExportMesh, ".amf"},
    {"a whole Freemelt build", "unpack it, and give one .obp file",
     "buildinfo.json"}};

absl::Status Refusal(const Foreign& format) {
  return BadInput("it is {}, which Meltpath does not read; {}", format.what,
                  format.advice);
}

bool HasPart(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

bool HasMember(const ZipArchive& archive, std::string_view end) {
  return std::any_of(archive.names().begin(), archive.names().end(),
                     [&](const std::string& name) {
                       return absl::EndsWithIgnoreCase(name, std::string(end));
                     });
}

Foreign XmlFormat(const std::string& start) {
  const Foreign* first = nullptr;
  for (const Foreign& format : kXmlFormats) {
    const size_t at = start.find(format.magic);
    if (at < (first == nullptr ? start.size() : start.find(first->magic)))
      first = &format;
  }
  if (first != nullptr) return *first;
  return {"XML", "export a mesh as STL or 3MF, and layers as CLI, ILT or OVF"};
}

bool IsGcode(const std::string& start) {
  int commands = 0;
  for (TextReader lines(start); !lines.done();) {
    TextReader words(lines.NextLine());
    std::string_view word = words.NextWord();
    // Lines may have numbers.
    if (word.starts_with('n')) word = words.NextWord();
    commands += word.size() > 1 && (word[0] == 'g' || word[0] == 'm') &&
                absl::ascii_isdigit(word[1]);
  }
  return commands >= 2;
}

// Column 73 names the section, and the lines of the first count from 1.
bool IsIges(const std::string& start) {
  const std::string_view line = TextReader(start).NextLine();
  return line.size() == 80 && line[72] == 's' && line[79] == '1';
}

std::optional<Foreign> TextFormat(const std::string& start) {
  const std::string_view text = Trim(start);
  TextReader words(text);
  const std::string_view first = words.NextWord();
  if (first.starts_with('<') && HasPart(start, ">")) return XmlFormat(start);
  if (first.starts_with('{')) {
    if (HasPart(start, "\"obp\""))
      return Foreign{"Open Beam Path as JSON (.obpj)",
                     "save it as a binary .obp file"};
    if (HasPart(start, "\"asset\"") || HasPart(start, "\"accessors\""))
      return Foreign{"a glTF model", kExportMesh};
  }
  if (first.starts_with("iso-10303-21"))
    return Foreign{"a STEP model", kExportMesh};
  if (IsIges(start)) return Foreign{"an IGES model", kExportMesh};
  if (IsOneOf(first, "off coff noff"))
    return Foreign{"an OFF mesh", kExportMesh};
  if (IsOneOf(first, "0 999") && HasPart(start, "\nsection\n"))
    return Foreign{"a DXF drawing", kExportMesh};
  if (IsGcode(start)) return Foreign{"G-code", kExportScan};
  return std::nullopt;
}

}  // namespace

absl::Status NameForeignFile(std::string_view name, std::string_view head,
                             const absl::Status& refusal) {
  if (!absl::IsInvalidArgument(refusal) || head.empty()) return refusal;
  if (ZipArchive::Starts(head)) {
    // Only a whole one opens. A 3MF is read, if not where it was given.
    const absl::StatusOr<ZipArchive> archive = ZipArchive::Open(SourceOf(head));
    return archive.ok() && !HasMember(*archive, ".model")
               ? NameForeignArchive(*archive)
               : refusal;
  }
  for (const Foreign& format : kForeignFormats) {
    if (!format.magic.empty() && head.size() > format.offset &&
        head.substr(format.offset).starts_with(format.magic))
      return Refusal(format);
  }
  if (LooksLikeText(head)) {
    if (const std::optional<Foreign> format = TextFormat(StartOf(head)))
      return Refusal(*format);
  }
  const size_t dot = name.rfind('.');
  if (dot == std::string_view::npos) return refusal;
  const std::string extension =
      absl::AsciiStrToLower(std::string(name.substr(dot + 1)));
  for (const Foreign& format : kForeignFormats) {
    if (IsOneOf(extension, format.extensions))
      return BadInput("by its name, {}",
                      std::string(Refusal(format).message()));
  }
  return refusal;
}

absl::Status NameForeignArchive(const ZipArchive& archive) {
  const std::vector<std::string>& names = archive.names();
  for (const Foreign& format : kArchiveFormats) {
    if (HasMember(archive, format.magic)) return Refusal(format);
  }
  if (HasMember(archive, ".model"))
    return BadInput(
        "the 3MF has no _rels/.rels that names its model; export it again");
  if (HasMember(archive, ".cli"))
    return BadInput("it is an ILT scan file, which cannot be used here");
  if (names.empty()) return BadInput("the ZIP archive is empty");
  if (absl::EndsWithIgnoreCase(names.front(), ".xml") &&
      absl::EndsWithIgnoreCase(names.back(), ".xml"))
    return Refusal(
        {"a ZIP archive of XML files, like an America Makes (OASIS) "
         "build",
         kExportScan});
  return BadInput(
      "it is a ZIP archive that holds {}{}, and is neither a 3MF nor an ILT; "
      "unpack it first",
      Quoted(names[0]),
      names.size() > 1 ? fmt::format(" and {} more", names.size() - 1) : "");
}

}  // namespace meltpath
