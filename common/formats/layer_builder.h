// Puts the records of a file that has no times on the clock.

#pragma once

#include <map>
#include <optional>
#include <span>

#include "absl/container/flat_hash_map.h"
#include "common/formats/scan_file.h"
#include "common/toolpath/timeline.h"

namespace meltpath {

// What holds for a record.
struct Pen {
  std::optional<double> power_w;
  std::optional<double> speed_mm_s;
  ExposureKind kind = ExposureKind::kHatch;
  // Its flags follow from the above.
  Style style;
  int laser = 0;
  // If the file does not say what the lines are for, closed loops of them are
  // contours.
  bool kind_known = true;

  // Each refuses a value that is out of range.
  absl::Status SetPower(double watts);
  absl::Status SetSpeed(double mm_s);
  absl::Status SetFocusShift(double mm);
};

// Values that hold from one of a record's lines to its end, by that line's
// index.
struct BeamChanges {
  std::map<size_t, double> powers_w;
  std::map<size_t, double> speeds_mm_s;
};

class LayerBuilder {
 public:
  // Both must outlive it.
  LayerBuilder(const ScanDefaults& defaults, ScanFacts& facts)
      : defaults_(defaults), facts_(facts) {}
  LayerBuilder(const LayerBuilder&) = delete;

  bool started() const { return layer_.number > 0; }
  // Of the layer in hand.
  int number() const { return layer_.number; }
  size_t exposures() const { return layer_.exposures.size(); }

  // Gives the layer before, which has the number 0 at first.
  absl::StatusOr<ToolpathLayer> StartLayer(double z_mm);
  ToolpathLayer Finish();

  // Lines apart or joined up, as the style's shape says.
  absl::Status AddLines(const Pen& pen, std::span<const double> xy_mm,
                        const BeamChanges& changes = {});
  // Each point is exposed `times` times before the next.
  absl::Status AddSpots(const Pen& pen, std::span<const double> xy_mm,
                        double dwell_s, int times = 1);
  // Adds another file's layer, with its records after those so far.
  absl::Status AddLayer(const ToolpathLayer& other);
  // Goes through all that the layer has so many more times.
  absl::Status Repeat(uint64_t passes);

  // Puts it in this place, and lets its laser pause for it.
  absl::Status Keep(Directive directive);
  // All exposures since the last directive stand for that one.
  void Cover();

 private:
  absl::StatusOr<int> StyleIndex(const Style& style);
  absl::StatusOr<Exposure> Begin(const Pen& pen, const Style& style);
  absl::Status Append(Exposure exposure);
  absl::Status Spend(size_t bytes);
  void FindContours();

  const ScanDefaults& defaults_;
  ScanFacts& facts_;
  ToolpathLayer layer_;
  std::optional<Timeline> timeline_;
  // The layer's styles, by their hashes.
  absl::flat_hash_map<size_t, std::vector<int>> styles_;
  // The exposures whose kind is not known.
  std::vector<bool> guessed_;
  int records_ = 0;
  size_t kept_bytes_ = 0;
  int64_t vectors_ = 0;
};

absl::Status CheckPower(double power_w);
absl::Status CheckSpeed(double speed_mm_s);

}  // namespace meltpath
