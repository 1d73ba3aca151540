// From a mesh file's bytes to a part that is ready to slice.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "common/base/status.h"
#include "common/formats/scan_file.h"
#include "common/formats/zip_archive.h"
#include "common/geometry/mesh.h"

namespace meltpath {

inline constexpr double kMmPerInch = 25.4;

// One labelled thing on the plate.
struct PartBody {
  // Empty if the file gives none.
  std::string name;
  bool support = false;
  // A support of sheets, which are scanned as single tracks.
  bool open = false;
  // In millimetres, but not moved.
  Mesh mesh;
  // Negative volumes, which are to be taken out of each slice of `mesh`.
  Mesh cutter;

  std::string Label() const {
    return support && !NamesSupport(name) ? name + kSupportSuffix : name;
  }
};

struct Part {
  std::vector<PartBody> bodies;
  // Set if a 3MF has slices, which then count rather than its meshes.
  std::function<absl::StatusOr<ScanFacts>(const ScanDefaults&,
                                          const LayerVisitor&)>
      slices;
  // With them: the solid that they make, which is fit only to be sliced.
  std::function<absl::StatusOr<Part>()> stacked;
  Box3 bounds;
  // As in v1::FileFacts.
  std::string format;
  // What a title or a comment gives as the unit of length, if anything.
  std::string unit;
  // As many as the file holds, before repairs.
  int64_t triangles = 0;
  double volume_mm3 = 0;
  // Whether the file's surface is closed and consistently wound, once vertices
  // that differ by rounding are joined.
  bool watertight = false;
  // Repairs and doubts, as sentences for the user.
  std::vector<std::string> warnings;

  // All bodies as one mesh. Sheets are left out, and cutters are not applied.
  Mesh Solid() const;
};

// Only reads the bodies and the slices. The caller adds the file to an error.
absl::StatusOr<Part> ReadPart(const ByteSource& source);

// Whether the content is that of a mesh, sound or not, rather than other text.
bool IsMeshFile(std::string_view bytes);

// Reads, scales, checks and repairs a mesh. INVALID_ARGUMENT, with a message
// that starts with `name`, for a file that is no mesh, is broken, encloses no
// volume or is past the limits. `mm_per_unit` is not for a 3MF. With
// `support`, all of it is support.
absl::StatusOr<Part> LoadPart(const std::string& name, const ByteSource& source,
                              double mm_per_unit = 1, bool support = false);

// As LoadPart(), but slices take the place of the meshes that stand in for
// them.
absl::StatusOr<Part> LoadSolid(const std::string& name,
                               const ByteSource& source,
                               double mm_per_unit = 1);

// Each object of an OBJ file is a body, if all of them are solids.
absl::StatusOr<Part> ReadObjMesh(const ByteSource& source);

bool StartsLikePly(std::string_view head);
absl::StatusOr<Part> ReadPly(const ByteSource& source);

// 3MF: the core, with the production and slice extensions, and the roles that
// slicers give their volumes.
//
// Fills in the bodies, in mm and as the build places them but not yet repaired,
// and the slices if every object has some. An item's supports are a body of
// their own.
absl::StatusOr<Part> ReadThreeMf(const ZipArchive& archive);

}  // namespace meltpath
