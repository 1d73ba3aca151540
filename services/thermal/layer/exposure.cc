#include <algorithm>
#include <cmath>
#include <vector>

#include "services/thermal/layer/window.h"

namespace meltpath::thermal {
namespace {

// Puts heat into the window and steps it as the beam's clock advances. Times
// count in steps, and are shifted so that the feature ends on a whole one.
class Scanner {
 public:
  Scanner(const LayerProblem& problem, double power_w, const LevelLayout& level,
          const Medium& medium, double seconds, Window& window)
      : level_(level),
        medium_(medium),
        window_(window),
        hatch_mm_(problem.hatch_mm),
        joules_per_step_(power_w * problem.material.absorptivity *
                         level.step_s),
        end_(std::ceil(seconds / level.step_s)),
        clock_(end_ - seconds / level.step_s) {}

  void Wait(double seconds) { clock_ += seconds / level_.step_s; }

  void Mark(Point from, Point to, double seconds) {
    const double steps = seconds / level_.step_s;
    if (steps <= 0) return;
    const Point along{to.x - from.x, to.y - from.y};
    const double length = Distance(from, to);
    const Point half_width{std::abs(along.y) / length * hatch_mm_ / 2,
                           std::abs(along.x) / length * hatch_mm_ / 2};
    // A piece is heated as its bounding box, so a slanted one must be short.
    const double slant_cells = std::min(std::abs(along.x) / level_.cell_x_mm,
                                        std::abs(along.y) / level_.cell_y_mm);
    const double longest = steps / std::max(2 * slant_cells, 0.5);
    const double start = clock_;
    const double stop = start + steps;
    while (clock_ < stop) {
      StepTo(std::floor(clock_));
      const double until = std::min({stop, step_ + 1.0, clock_ + longest});
      if (until <= clock_) break;
      Box box;
      for (const double time : {clock_, until}) {
        const double share = (time - start) / steps;
        const Point p{from.x + share * along.x, from.y + share * along.y};
        box.Add({p.x - half_width.x, p.y - half_width.y});
        box.Add({p.x + half_width.x, p.y + half_width.y});
      }
      Heat(box, (clock_ + until) / 2, joules_per_step_ * (until - clock_));
      clock_ = until;
    }
  }

  void Finish() {
    StepTo(end_);
    ApplyLateHeat();
  }

 private:
  struct Share {
    int x;
    int y;
    float weight;
  };
  struct Rise {
    int cell;
    float kelvin;
  };

  void ApplyLateHeat() {
    for (const Rise& rise : late_) window_.Warm(rise.cell, rise.kelvin);
    late_.clear();
  }

  void StepTo(int step) {
    for (; step_ < step; ++step_) {
      if (step_ >= end_) continue;  // Only rounding gets here.
      window_.Step();
      ApplyLateHeat();
    }
  }

  // Shares out `box` among the cells, none getting more than it has solid for.
  float FindShares(const Box& box) {
    const CellRect& rect = window_.rect();
    const double x0 = box.min.x / level_.cell_x_mm;
    const double x1 = box.max.x / level_.cell_x_mm;
    const double y0 = box.min.y / level_.cell_y_mm;
    const double y1 = box.max.y / level_.cell_y_mm;
    shares_.clear();
    float total = 0;
    for (int y = std::max<int>(y0, rect.y0); y < y1 && y < rect.y1; ++y) {
      const double height = std::min(y1, y + 1.0) - std::max<double>(y0, y);
      for (int x = std::max<int>(x0, rect.x0); x < x1 && x < rect.x1; ++x) {
        const double width = std::min(x1, x + 1.0) - std::max<double>(x0, x);
        const float weight = std::min<float>(
            width * height, medium_.cover[level_.grid.Index(x, y)]);
        if (weight <= 0) continue;
        shares_.push_back({x, y, weight});
        total += weight;
      }
    }
    return total;
  }

  // Heat that arrives within a step is split between the step's two ends.
  void Heat(const Box& box, double time, double joules) {
    const float total = FindShares(box);
    if (total <= 0) return;
    const float per_weight = joules / total;
    const float late = time - step_;
    const float root_age =
        std::sqrt(std::max(end_ - time, 0.0) * level_.step_s);
    for (const Share& share : shares_) {
      const int cell = level_.grid.Index(share.x, share.y);
      float kelvin = per_weight * share.weight * medium_.inverse_capacity[cell];
      // Ages differ across a feature, so the powder takes now what it would
      // have drawn by the feature's end.
      if (!medium_.soak.empty() && medium_.soak[cell] > 0) {
        kelvin *= Retained(medium_.soak[cell] * root_age);
      }
      const int here = window_.rect().Index(share.x, share.y);
      window_.Warm(here, kelvin * (1 - late));
      late_.push_back({here, kelvin * late});
    }
  }

  const LevelLayout& level_;
  const Medium& medium_;
  Window& window_;
  const double hatch_mm_;
  const double joules_per_step_;
  const int end_;
  double clock_;
  int step_ = 0;
  std::vector<Share> shares_;
  std::vector<Rise> late_;
};

}  // namespace

void Expose(const LayerProblem& problem, const Layout& layout,
            const Medium& medium, int feature, Window& window) {
  const FeatureBeam beam = problem.BeamOf(feature);
  Scanner scanner(problem, beam.power_w, layout.levels[0], medium,
                  layout.features[feature].seconds, window);
  Point at = problem.features[feature].entry();
  for (const Vector& vector : problem.features[feature].vectors) {
    scanner.Wait(beam.speeds.JumpSeconds(at, vector.from));
    scanner.Mark(layout.frame.ToLocal(vector.from),
                 layout.frame.ToLocal(vector.to),
                 vector.length() / beam.speeds.mark_mm_s);
    at = vector.to;
  }
  scanner.Finish();
}

}  // namespace meltpath::thermal
