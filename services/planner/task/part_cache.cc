#include "services/planner/task/part_cache.h"

#include "common/base/limits.h"
#include "common/spec/resolve.h"
#include "common/store/keys.h"
#include "services/planner/task/stored_source.h"

namespace meltpath::planner {

PartCache::Loaded PartCache::Keep(
    const std::string& key,
    const std::function<absl::StatusOr<SlicedPart>()>& load) {
  const MutexLock lock(mutex_);
  if (part_ && key == key_) return part_;
  part_.reset();
  MP_ASSIGN_OR_RETURN(SlicedPart part, pool_.Run(load));
  part_ = std::make_shared<SlicedPart>(std::move(part));
  key_ = key;
  return part_;
}

PartCache::Loaded PartCache::Load(ObjectStore& store, const v1::FileRef& file,
                                  const std::string& units) {
  const std::string key =
      fmt::format("solid {}\n{} {}", units, file.sha256(), file.name());
  return Keep(key, [&]() -> absl::StatusOr<SlicedPart> {
    MP_ASSIGN_OR_RETURN(const ByteSource source,
                        StoredSource(store, InputKey(file.sha256())));
    MP_ASSIGN_OR_RETURN(Part part,
                        LoadSolid(file.name(), source, MmPerUnit(units)));
    SlicedPart solid;
    solid.Add(std::move(part), file.name());
    return solid;
  });
}

PartCache::Loaded PartCache::LoadPlate(ObjectStore& store,
                                       const v1::PlanSpec& spec) {
  std::vector<v1::FileRef> files = {spec.part()};
  files.insert(files.end(), spec.more_parts().begin(), spec.more_parts().end());
  const size_t parts = files.size();
  files.insert(files.end(), spec.supports().begin(), spec.supports().end());
  std::string key = fmt::format("{} {}", spec.units(), parts);
  // Labels and warnings quote the names.
  for (const v1::FileRef& file : files)
    key += fmt::format("\n{} {}", file.sha256(), file.name());
  return Keep(key, [&]() -> absl::StatusOr<SlicedPart> {
    SlicedPart plate;
    int64_t triangles = 0;
    for (size_t i = 0; i < files.size(); ++i) {
      const std::string& name = files[i].name();
      MP_ASSIGN_OR_RETURN(const ByteSource source,
                          StoredSource(store, InputKey(files[i].sha256())));
      MP_ASSIGN_OR_RETURN(
          Part part,
          LoadPart(name, source, MmPerUnit(spec.units()), i >= parts));
      if (part.slices && files.size() > 1)
        return BadInput("{}: a file with slices has to be planned alone", name);
      triangles += part.triangles;
      plate.Add(std::move(part), name);
      if (triangles > kMaxTriangles || plate.bodies.size() > kMaxPartsOnPlate) {
        return BadInput(
            "{}: with it, the plate is past the limit of {} triangles or {} "
            "parts",
            name, kMaxTriangles, kMaxPartsOnPlate);
      }
    }
    return plate;
  });
}

PartCache::Loaded PartCache::LoadIngested(ObjectStore& store,
                                          const std::string& key) {
  return Keep(key, [&]() -> absl::StatusOr<SlicedPart> {
    MP_ASSIGN_OR_RETURN(const std::string bytes, ReadObject(store, key));
    v1::SlicedInput input;
    if (!input.ParseFromString(bytes) || input.format_version() < 1 ||
        input.format_version() > kSlicedInputVersion ||
        input.chunks().empty() || input.footprint_mm_size() != 4 ||
        input.solids_size() != input.tops_mm_size() ||
        input.vectors_size() != input.tops_mm_size() ||
        input.part_names_size() != input.part_numbers_size()) {
      return Error(absl::StatusCode::kDataLoss, "{} is damaged", key);
    }
    return SlicedPart(std::move(input));
  });
}

}  // namespace meltpath::planner
