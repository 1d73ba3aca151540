#include "common/formats/ovf_marking.h"

#include <google/protobuf/unknown_field_set.h>

#include "common/formats/settings.h"
#include "common/text/numbers.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr int kSkywritingAtSharpCorners = 3;

// The setting for a field that ovf.proto leaves out. Empty for the set's name.
std::string SettingOfField(int number) {
  if (number >= 7 && number <= 9) return "OVF pulses";
  if (number == 12 || number == 13 || number == 16 || number == 17)
    return "OVF laser-on and laser-off delays";
  if (number >= 21 && number <= 24) return "OVF wobble";
  if (number == 25) return "OVF power gradient";
  if (number == 27) return "OVF beam shape";
  return number == 26 ? "" : kOvfParamsSetting;
}

absl::Status KeepOtherFields(const std::string& bytes, OvfMarking& marking) {
  if (bytes.size() > kMaxSharedSettingBytes)
    return BadInput("its {} are over the limit of {} bytes", kOvfParamsSetting,
                    kMaxSharedSettingBytes);
  google::protobuf::UnknownFieldSet fields;
  fields.ParseFromString(bytes);
  for (int i = 0; i < fields.field_count(); ++i) {
    const std::string name = SettingOfField(fields.field(i).number());
    if (name.empty()) continue;
    google::protobuf::UnknownFieldSet one;
    one.AddField(fields.field(i));
    std::string encoded;
    one.SerializeToString(&encoded);
    marking.pen.style.settings[name] += encoded;
    marking.unmodelled.push_back(
        name == kOvfParamsSetting ? "unknown marking parameters" : name);
  }
  return absl::OkStatus();
}

absl::Status ReadMotion(const ovf::Marking& given, Style& style) {
  Motion& motion = style.motion;
  const auto take = [](const char* name, float us, double& seconds) {
    seconds = Shortest(us) / 1e6;
    return CheckRange(name, us, {0, 1e8});
  };
  motion.jump_mm_s = Shortest(given.jump_mm_s());
  if (motion.jump_mm_s != 0)
    MP_RETURN_IF_ERROR(
        CheckRange("the jump speed", motion.jump_mm_s, kSpeedRangeMmS));
  if (given.skywriting_mode() == 0) {
    MP_RETURN_IF_ERROR(
        take("the jump delay", given.jump_delay_us(), motion.jump_delay_s));
    MP_RETURN_IF_ERROR(
        take("the mark delay", given.mark_delay_us(), motion.mark_delay_s));
    return take("the polygon delay", given.polygon_delay_us(),
                motion.polygon_delay_s);
  }
  style.settings["OVF skywriting"] = std::to_string(given.skywriting_mode());
  // No cosine reaches 2.
  motion.corner_cosine = given.skywriting_mode() == kSkywritingAtSharpCorners
                             ? Shortest(given.corner_cosine())
                             : 2;
  if (std::isnan(motion.corner_cosine))
    return BadInput("the skywriting limit is no number");
  MP_RETURN_IF_ERROR(take("n_prev", given.run_in_us(), motion.run_in_s));
  return take("n_post", given.run_out_us(), motion.run_out_s);
}

}  // namespace

absl::StatusOr<OvfMarking> ReadOvfMarking(const ovf::Marking& given) {
  OvfMarking marking;
  Pen& pen = marking.pen;
  // Proto3 leaves out a power of 0, so one that is absent is off.
  MP_RETURN_IF_ERROR(pen.SetPower(Shortest(given.power_w())));
  if (given.speed_mm_s() != 0)
    MP_RETURN_IF_ERROR(pen.SetSpeed(Shortest(given.speed_mm_s())));
  if (given.focus_shift_mm() != 0)
    MP_RETURN_IF_ERROR(pen.SetFocusShift(Shortest(given.focus_shift_mm())));
  MP_RETURN_IF_ERROR(CheckRange("a point's repetitions",
                                given.point_repetitions(),
                                {0, kMaxVectorsPerLayer}));
  marking.times = std::max(1.0F, std::ceil(given.point_repetitions()));
  marking.dwell_s = Shortest(given.point_exposure_us()) / 1e6;
  MP_RETURN_IF_ERROR(ReadMotion(given, pen.style));
  MP_RETURN_IF_ERROR(KeepOtherFields(given.unknown_fields(), marking));
  return marking;
}

void SetOvfMotion(const Motion& motion, ovf::Marking& marking) {
  if (motion.jump_mm_s > 0) marking.set_jump_mm_s(motion.jump_mm_s);
  if (motion.run_in_s + motion.run_out_s > 0) {
    marking.set_skywriting_mode(kSkywritingAtSharpCorners);
    marking.set_corner_cosine(motion.corner_cosine);
    marking.set_run_in_us(
        1e6 * std::max(motion.run_in_s, motion.turn_s - motion.run_out_s));
    marking.set_run_out_us(1e6 * motion.run_out_s);
  } else if (motion.delays()) {
    marking.set_jump_delay_us(
        1e6 *
        std::max(motion.jump_delay_s, motion.turn_s - motion.mark_delay_s));
    marking.set_mark_delay_us(1e6 * motion.mark_delay_s);
    marking.set_polygon_delay_us(1e6 * motion.polygon_delay_s);
  }
}

}  // namespace meltpath
