// The names in a Style's settings and tags.

#pragma once

#include <map>
#include <string>
#include <string_view>

namespace meltpath {

// In mm, as text. CLI, ILT and OVF have it.
inline constexpr char kFocusSetting[] = "focus shift";
// With a name after it, for CLI's $$PARAM. The value is the rest of that
// command.
inline constexpr char kParamSetting[] = "$$PARAM ";
// As a CLI file spells it. The exposures have its value.
inline constexpr char kLaserSetting[] = "$$PARAM laser_index";
// As ILT gives them, in µm and µs.
inline constexpr char kPointDistanceSetting[] = "point distance";
inline constexpr char kExposureTimeSetting[] = "exposure time";
// The member of an ILT that a record came from. It only keeps members apart.
inline constexpr char kMemberSetting[] = "ILT member";
// A record's id, if that is not its part and differs from its member's first.
inline constexpr char kRecordIdSetting[] = "record id";
// The number of an OVF block's marking parameters. It only keeps blocks apart.
inline constexpr char kOvfKeySetting[] = "OVF key";
// The fields of OVF's messages that have no other place here, still encoded.
// Some of the marking parameters have names of their own, which also start with
// "OVF".
inline constexpr char kOvfParamsSetting[] = "OVF marking parameters";
inline constexpr char kOvfBlockSetting[] = "OVF block data";
// Of a value that may be repeated for many records.
inline constexpr size_t kMaxSharedSettingBytes = 4096;

// A polyline of one point, which is held as a line without length.
inline constexpr char kLonePointTag[] = "lone point";
// A CLI record whose beam may change from line to line, and that stays one
// record.
inline constexpr char kWholeTag[] = "whole";
// A CLI polyline that has the flag of a contour, and does not end where it
// starts.
inline constexpr char kUnclosedTag[] = "unclosed";
// The id of a record in an ILT.
inline constexpr char kRecordIdTag[] = "id";
// An OVF block without its points, and its number if the plane's contours name
// it.
inline constexpr char kOvfBlockTag[] = "block";
inline constexpr char kOvfNumberTag[] = "number";

// Of a directive whose pause no exposure follows.
inline constexpr char kLastPauseName[] = "a pause at the end of a layer";

// Whether another format loses nothing without the setting.
inline bool IsOnlyIdentity(std::string_view name) {
  return name == kLaserSetting || name == kMemberSetting ||
         name == kOvfKeySetting;
}

// Empty if there is none.
inline std::string_view ValueOf(
    const std::map<std::string, std::string>& values, const char* name) {
  const auto found = values.find(name);
  return found == values.end() ? std::string_view() : found->second;
}

}  // namespace meltpath
