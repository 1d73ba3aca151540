#include "services/planner/powder_bed/features/arrangement.h"

#include "common/formats/records.h"
#include "common/toolpath/checks.h"
#include "common/toolpath/timeline.h"

namespace meltpath::planner {
namespace {

class Rearranger {
 public:
  Rearranger(const Arrangement& given, const Neighbours& neighbours,
             double least_s)
      : given_(given),
        neighbours_(neighbours),
        least_s_(least_s),
        starts_s_(neighbours.size(), NAN),
        done_{{given.layer.number, given.layer.z_mm, {}, given.layer.styles}} {
    done_.layer.exposures.reserve(given.layer.exposures.size());
  }

  void Add(size_t index, int feature) {
    const std::vector<Exposure>& all = given_.layer.exposures;
    std::vector<Exposure>& out = done_.layer.exposures;
    Exposure e = all[index];
    e.feature = feature;
    if (out.empty()) {
      e.start_s = all[0].start_s;
    } else if (index > 0 && index == last_ + 1 && !given_.steady) {
      e.start_s += shift_s_;
    } else {
      e.start_s = out.back().end_s() +
                  BeamSpeeds{.jump_mm_s = given_.jump_mm_s}.JumpSeconds(
                      out.back().to, e.from) +
                  (index > 0 && !given_.steady ? pauses_s_[index] : 0);
    }
    if (given_.turn_s > 0 && !out.empty() && out.back().to != e.from) {
      e.start_s = std::max(e.start_s, out.back().end_s() + given_.turn_s);
    }
    if (!neighbours_.empty()) Wait(index, e.start_s);
    shift_s_ = e.start_s - all[index].start_s;
    last_ = index;
    out.push_back(e);
  }

  Rearranged Finish() { return std::move(done_); }

 private:
  void Wait(size_t index, double& start_s) {
    const double ready_s = start_s;
    double earliest_s = INFINITY;
    for (const int other : neighbours_[index]) {
      if (std::isnan(starts_s_[other])) continue;
      start_s = std::max(start_s, starts_s_[other] + least_s_);
      earliest_s = std::min(earliest_s, starts_s_[other]);
    }
    starts_s_[index] = start_s;
    done_.waited_s += start_s - ready_s;
    done_.longest_s = std::max(done_.longest_s, start_s - earliest_s);
  }

  const Arrangement& given_;
  const Neighbours& neighbours_;
  double least_s_;
  std::vector<double> starts_s_;
  Rearranged done_;
  std::vector<double> pauses_s_ = PausesOf(given_.layer);
  size_t last_ = 0;
  double shift_s_ = 0;
};

}  // namespace

LayerScan Arrangement::Scan() const {
  LayerScan scan{.lattice = lattice, .thin_features = thin_features};
  for (const FeatureSpan& span : features) {
    std::vector<Vector>& vectors = scan.features.emplace_back().vectors;
    vectors.reserve(span.end - span.begin);
    for (size_t i = span.begin; i < span.end; ++i) {
      const Exposure& e = layer.exposures[i];
      if (e.from != e.to) vectors.push_back({e.from, e.to});
    }
  }
  const std::vector<Exposure>& all = layer.exposures;
  const size_t first = features.empty() ? 0 : features.back().end;
  for (size_t i = first; steady && i < all.size(); ++i) {
    if (i == first || all[i].feature != all[i - 1].feature)
      scan.contours.emplace_back();
    scan.contours.back().push_back(all[i].from);
  }
  return scan;
}

Beam Arrangement::MeanBeam() const {
  if (steady) return *steady;
  double mm = 0;
  double seconds = 0;
  double joules = 0;
  for (const FeatureSpan& span : features) {
    for (size_t i = span.begin; i < span.end; ++i) {
      const Exposure& e = layer.exposures[i];
      mm += Distance(e.from, e.to);
      seconds += e.duration_s;
      joules += e.power_w * e.duration_s;
    }
  }
  if (seconds == 0) return {};
  return {{std::clamp(mm / seconds, kSpeedRangeMmS.low, kSpeedRangeMmS.high),
           jump_mm_s, turn_s},
          std::max(joules / seconds, kPowerRangeW.low)};
}

Rearranged Rearrange(const Arrangement& given, const Order& order,
                     const Neighbours& neighbours, double least_s) {
  const std::vector<Exposure>& all = given.layer.exposures;
  Rearranger rearranger(given, neighbours, least_s);
  int number = std::ssize(given.features) - 1;
  const auto add_fixed = [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) {
      number += i == begin || all[i].feature != all[i - 1].feature ? 1 : 0;
      rearranger.Add(i, number);
    }
  };
  size_t next = 0;
  for (size_t place = 0; place < order.size(); ++place) {
    add_fixed(next, given.features[place].begin);
    next = given.features[place].end;
    const FeatureSpan& span = given.features[order[place]];
    for (size_t i = span.begin; i < span.end; ++i)
      rearranger.Add(i, order[place]);
  }
  add_fixed(next, all.size());
  return rearranger.Finish();
}

}  // namespace meltpath::planner
