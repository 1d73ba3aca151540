// Turns the packets of an Open Beam Path file into a layer.

#pragma once

#include <string_view>

#include "common/formats/scan_file.h"

namespace meltpath {

namespace obp {
class Packet;
}  // namespace obp

// A plain line with power becomes an exposure, and a jump becomes time. Any
// other packet is kept as a directive, with exposures that stand for what it
// melts.
class ObpLayer {
 public:
  // `facts` must outlive it.
  explicit ObpLayer(ScanFacts& facts) : facts_(facts) {}

  absl::Status Take(std::string_view bytes);
  ToolpathLayer Finish();

 private:
  absl::Status Add(Exposure exposure);
  void TakeSignal(const obp::Packet& packet, Directive& directive);

  ScanFacts& facts_;
  ToolpathLayer layer_{1};
  int packets_ = 0;
  double now_s_ = 0;
  // The last packet, if it was one line or one point without power.
  std::optional<Exposure> idle_;
};

}  // namespace meltpath
