#include "services/planner/powder_bed/hatch/cross_tracks.h"

#include <algorithm>
#include <map>
#include <utility>

namespace meltpath::planner {
namespace {

// These are in hatches. A track melts this far to either side,
constexpr double kMeltedHatches = 0.6;
// and an area counts as melted when samples this far apart are.
constexpr double kSampleHatches = 0.2;
// A new track reaches at most this far from the sample that it is made for.
constexpr double kReachHatches = 25;
// Directions to try, and how many more before giving up.
constexpr int kHeadings = 12;
constexpr int kLastHeadings = 60;

// A greedy cover: each sample that is still cold gets the track that melts the
// most others with it.
class TrackCover {
 public:
  explicit TrackCover(const HatchOptions& options)
      : hatch_mm_(options.hatch_mm),
        length_mm_(options.min_vector_mm + kRoundingMm),
        reach_mm_(std::max(length_mm_, kReachHatches * hatch_mm_)),
        melted_grid_(4 * hatch_mm_),
        sample_grid_(reach_mm_ / 4) {}

  // A track that stays. All of them come before the first `Demand`.
  void AddMelted(const Vector& track) {
    melted_grid_.Add(melted_.size(), track.from, track.to);
    melted_.push_back(track);
  }

  // Asks for what the vector melts of `area`, and gives its samples.
  std::vector<int> Demand(const Vector& vector, const RegionCutter& area) {
    const std::vector<int> near = melted_grid_.Near(
        Between(vector.from, vector.to, 0.5), vector.length() / 2 + hatch_mm_);
    const double step_mm = kSampleHatches * hatch_mm_;
    const Span whole{0, vector.length()};
    std::vector<int> ids;
    for (int row = -2; row <= 2; ++row) {
      const Ray ray = Ray::Along(vector).ToTheLeft(row * step_mm);
      for (const Span span : row == 0 ? Spans{whole} : area.Cut(ray, whole)) {
        const int count = std::ceil(span.length() / step_mm);
        for (int i = 0; i < count; ++i) {
          const Point p = ray.At(span.from + span.length() * (i + 0.5) / count);
          if (std::any_of(near.begin(), near.end(),
                          [&](int id) { return Melts(melted_[id], p); }))
            continue;
          ids.push_back(samples_.size());
          sample_grid_.Add(ids.back(), p, p);
          samples_.push_back({p});
        }
      }
    }
    return ids;
  }

  // Tracks that melt what is still cold of a vector's samples, within the
  // contours if they fit there. If one fits nowhere there are none, and the
  // vector itself is taken to melt its samples.
  std::optional<std::vector<Vector>> Replace(const Vector& vector,
                                             const std::vector<int>& samples,
                                             const RegionCutter& contoured,
                                             const RegionCutter& slice) {
    const Point heading = Ray::Along(vector).heading;
    std::vector<Vector> tracks;
    std::vector<int> warmed;
    for (const int sample : samples) {
      if (!cold(sample)) continue;
      std::optional<Vector> track =
          TrackFor(sample, heading, kHeadings, contoured);
      if (!track) track = TrackFor(sample, heading, kLastHeadings, slice);
      if (!track) {
        for (const int id : warmed) samples_[id].cold = true;
        Melt(vector, warmed);
        return std::nullopt;
      }
      Melt(*track, warmed);
      tracks.push_back(*track);
    }
    return tracks;
  }

 private:
  struct Sample {
    Point at;
    bool cold = true;
  };
  struct Candidate {
    Vector track;
    double score = 0;
  };

  bool cold(int sample) const { return samples_[sample].cold; }

  // The best track within `room` that melts the sample, if any fits.
  std::optional<Vector> TrackFor(int sample, Point own_heading, int turns,
                                 const RegionCutter& room) const {
    const Point seed = samples_[sample].at;
    std::vector<Point> others;
    for (const int id : sample_grid_.Near(seed, reach_mm_)) {
      if (cold(id)) others.push_back(samples_[id].at);
    }
    std::vector<Point> headings = {
        room.HeadingNear(seed, length_mm_).value_or(own_heading), own_heading};
    for (int i = 0; i < turns; ++i)
      headings.push_back(Frame({}, 180.0 * i / turns).ToWorld({1, 0}));
    Candidate best;
    for (const Point heading : headings) {
      for (const double aside : {0.0, -0.25, 0.25, -0.48, 0.48}) {
        const Ray ray = Ray{seed, heading}.ToTheLeft(aside * hatch_mm_);
        const Candidate candidate = Try(ray, others, room);
        if (candidate.score > best.score) best = candidate;
      }
    }
    return best.score > 0 ? std::optional(best.track) : std::nullopt;
  }

  void Melt(const Vector& track, std::vector<int>& warmed) {
    for (const int id : sample_grid_.Near(Between(track.from, track.to, 0.5),
                                          track.length() / 2 + hatch_mm_)) {
      if (!cold(id) || !Melts(track, samples_[id].at)) continue;
      samples_[id].cold = false;
      warmed.push_back(id);
    }
  }

  bool Melts(const Vector& track, Point p) const {
    return DistanceTo(track, p) <= kMeltedHatches * hatch_mm_;
  }

  // The track along the unbroken run of cold samples around the ray's origin.
  Candidate Try(const Ray& ray, const std::vector<Point>& others,
                const RegionCutter& room) const {
    const Spans chords = room.Cut(ray, {-reach_mm_, reach_mm_});
    // The sample may lie in a corner that is just past the track's end.
    const double past_mm = hatch_mm_ / 4;
    const auto chord = std::find_if(chords.begin(), chords.end(), [&](Span s) {
      return s.from <= past_mm && s.to >= -past_mm && s.length() >= length_mm_;
    });
    if (chord == chords.end()) return {};
    std::vector<double> stops;
    for (const Point p : others) {
      if (std::abs(ray.LeftMm(p)) > hatch_mm_ / 2) continue;
      const double mm = ray.AlongMm(p);
      if (mm >= chord->from - past_mm && mm <= chord->to + past_mm)
        stops.push_back(mm);
    }
    std::sort(stops.begin(), stops.end());
    // Rounding must not lose the sample itself.
    auto first = std::lower_bound(stops.begin(), stops.end(), -1e-9);
    if (first == stops.end()) return {};
    auto last = first;
    while (first != stops.begin() && first[0] - first[-1] < hatch_mm_) --first;
    while (last + 1 != stops.end() && last[1] - last[0] < hatch_mm_) ++last;
    const Span span = Stretched({std::clamp(*first, chord->from, chord->to),
                                 std::clamp(*last, chord->from, chord->to)},
                                length_mm_, *chord);
    // Many samples are good, and so is melting little else.
    const double count = last - first + 1;
    return {{Rounded(ray.At(span.from)), Rounded(ray.At(span.to))},
            count * std::pow(count / span.length(), 3)};
  }

  double hatch_mm_;
  double length_mm_;
  double reach_mm_;
  std::vector<Vector> melted_;
  SegmentGrid melted_grid_;
  std::vector<Sample> samples_;
  SegmentGrid sample_grid_;
};

struct ShortVector {
  int feature;
  Vector* vector;
  std::vector<int> samples;
};

}  // namespace

void CoverByCrossTracks(const RegionCutter& hatched,
                        const RegionCutter& contoured,
                        const RegionCutter& slice, const HatchOptions& options,
                        LayerScan& scan) {
  TrackCover cover(options);
  for (const Ring& ring : scan.contours) {
    for (size_t i = 0; i < ring.size(); ++i)
      cover.AddMelted({ring[i], ring[(i + 1) % ring.size()]});
  }
  const int patches = std::ssize(scan.features) - scan.thin_features;
  std::vector<ShortVector> shorts;
  for (int feature = 0; feature < std::ssize(scan.features); ++feature) {
    for (Vector& vector : scan.features[feature].vectors) {
      if (vector.length() < options.min_vector_mm) {
        shorts.push_back({feature, &vector});
      } else if (feature >= patches) {
        cover.AddMelted(vector);
      }
    }
  }
  for (ShortVector& one : shorts)
    one.samples =
        cover.Demand(*one.vector, one.feature < patches ? hatched : slice);

  // By the feature that they stand in for.
  std::map<int, Feature> tracks;
  for (const ShortVector& one : shorts) {
    const auto longer =
        cover.Replace(*one.vector, one.samples, contoured, slice);
    if (!longer) continue;
    for (const Vector& track : *longer)
      tracks[one.feature].vectors.push_back(track);
    // So that it is left out below.
    one.vector->to = one.vector->from;
  }

  std::vector<Feature> features = std::exchange(scan.features, {});
  for (auto& [replaced, feature] : tracks)
    features.push_back(std::move(feature));
  scan.thin_features = 0;
  for (int i = 0; i < std::ssize(features); ++i) {
    std::erase_if(features[i].vectors, [](const Vector& vector) {
      return vector.from == vector.to;
    });
    if (features[i].vectors.empty()) continue;
    scan.features.push_back(std::move(features[i]));
    scan.thin_features += i < patches ? 0 : 1;
  }
}

}  // namespace meltpath::planner
