#include "services/planner/powder_bed/features/arrangement.h"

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
        done_{{given.layer.number,
               given.layer.z_mm,
               {},
               given.layer.styles,
               given.jump_mm_s,
               given.layer.directives}} {
    done_.layer.exposures.reserve(given.layer.exposures.size());
  }

  void Add(size_t index, int feature) {
    const std::vector<Exposure>& all = given_.layer.exposures;
    std::vector<Exposure>& out = done_.layer.exposures;
    for (; stop_ != given_.stops.end() && stop_->before == out.size(); ++stop_)
      timeline_.Pause(stop_->laser, stop_->seconds);
    Exposure e = all[index];
    e.feature = feature;
    // After its old neighbour, it keeps its old gap.
    if (!out.empty() && index == last_ + 1 && e.laser == out.back().laser &&
        !given_.steady) {
      e.start_s += shift_s_;
    } else {
      e.start_s = timeline_.Ready(e) +
                  (given_.pauses_s.empty() ? 0 : given_.pauses_s[index]);
    }
    if (given_.turn_s > 0) Turn(e);
    if (!neighbours_.empty()) Wait(index, e.start_s);
    shift_s_ = e.start_s - all[index].start_s;
    last_ = index;
    out.push_back(e);
    timeline_.Add(e);
  }

  Rearranged Finish() { return std::move(done_); }

 private:
  // Nothing can be put within a record that is kept as it is.
  void Turn(Exposure& e) {
    const size_t place = done_.layer.exposures.size();
    for (; directive_ != given_.layer.directives.end() &&
           directive_->before < place;
         ++directive_)
      covered_ = std::max(covered_, directive_->before + directive_->covers);
    const std::optional<Exposure>& last = timeline_.Last(e.laser);
    if (last && last->to != e.from && place >= covered_)
      e.start_s = std::max(e.start_s, last->end_s() + given_.turn_s);
  }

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
  Timeline timeline_{given_.layer, given_.jump_mm_s};
  std::vector<Stop>::const_iterator stop_ = given_.stops.begin();
  std::vector<Directive>::const_iterator directive_ =
      given_.layer.directives.begin();
  size_t covered_ = 0;
  size_t last_ = 0;
  double shift_s_ = 0;
};

// One beam with the energy and the time of marking that these features have.
Beam BeamOf(const Arrangement& given, std::span<const FeatureSpan> features) {
  double mm = 0;
  double seconds = 0;
  double joules = 0;
  for (const FeatureSpan& span : features) {
    for (size_t i = span.begin; i < span.end; ++i) {
      const Exposure& e = given.layer.exposures[i];
      mm += Distance(e.from, e.to);
      seconds += e.duration_s;
      joules += e.power_w * e.duration_s;
    }
  }
  if (seconds == 0) return {};
  const Motion& motion =
      given.layer.StyleOf(given.layer.exposures[features[0].begin]).motion;
  return {
      {std::clamp(mm / seconds, kSpeedRangeMmS.low, kSpeedRangeMmS.high),
       motion.jump_mm_s > 0 ? motion.jump_mm_s : given.jump_mm_s, given.turn_s,
       motion.mark_delay_s + motion.jump_delay_s + motion.run_out_s +
           motion.run_in_s},
      std::max(joules / seconds, kPowerRangeW.low)};
}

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
  return steady ? *steady : BeamOf(*this, features);
}

std::vector<FeatureBeam> Arrangement::FeatureBeams() const {
  std::vector<FeatureBeam> beams;
  if (steady) return beams;
  const bool lasers = HasSeveralLasers(layer.exposures);
  for (size_t f = 0; f < features.size(); ++f) {
    const Beam beam = BeamOf(*this, {&features[f], 1});
    const Exposure& first = layer.exposures[features[f].begin];
    // Between lasers, it matters what each does before a block.
    const bool opens = f == 0 || features[f].block != features[f - 1].block;
    beams.push_back({first.laser, beam.power_w, beam.speeds,
                     !lasers ? 0
                     : opens ? first.start_s
                             : beams.back().not_before_s});
  }
  const auto like_first = [&](const FeatureBeam& beam) {
    BeamSpeeds speeds = beam.speeds;
    speeds.mark_mm_s = beams[0].speeds.mark_mm_s;
    return beam.laser == beams[0].laser && speeds == beams[0].speeds &&
           std::abs(beam.power_w / beams[0].power_w - 1) < 1e-3 &&
           std::abs(beam.speeds.mark_mm_s / speeds.mark_mm_s - 1) < 1e-3;
  };
  if (std::all_of(beams.begin(), beams.end(), like_first)) beams.clear();
  return beams;
}

void KeepPartsApart(Arrangement& arrangement) {
  int block = -1;
  std::optional<std::pair<int, int>> last;
  for (FeatureSpan& span : arrangement.features) {
    const std::pair own(span.block, arrangement.PartOf(span));
    block += std::exchange(last, own) != own ? 1 : 0;
    span.block = block;
  }
}

void SetMotion(const Motion& motion, Arrangement& arrangement) {
  ToolpathLayer& layer = arrangement.layer;
  if (layer.styles.empty()) layer.styles.emplace_back();
  for (Style& style : layer.styles) style.motion = motion;
  layer.jump_mm_s = arrangement.jump_mm_s;
  Retime(layer, std::vector<double>(layer.exposures.size()));
  // The search's own clock knows a turn, but no corners.
  if (motion != Motion{.turn_s = motion.turn_s}) arrangement.steady.reset();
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
