// What a scan file holds besides its layers, kept for writing it again.

#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "common/toolpath/toolpath.h"

namespace meltpath {

// Of all that a source keeps byte for byte.
inline constexpr size_t kMaxKeptBytes = 64 << 20;

enum class CliEncoding : uint8_t { kText, kLong, kShort };

// A CLI file, or a member of an ILT.
struct CliSource {
  // Of a member.
  std::string name;
  CliEncoding encoding = CliEncoding::kText;
  double mm_per_unit = 1;
  // The header's labels and date, and the parts that have a label.
  std::string descriptions;
  std::set<int> labelled;
  // The header's user data and unknown commands.
  std::string commands;
  // What has to stay in place before the first layer.
  std::string preamble;
  // Whether it has commands for the beam.
  bool sets_beam = false;
  // The first layer, from 1, with a command that Meltpath does not know. Such a
  // command may hold for all later layers, and give lengths in the file's
  // units.
  int first_unknown_layer = 0;

  bool operator==(const CliSource&) const = default;
};

struct ScanSource {
  // As in v1::FileFacts. Empty for layers that were hatched here.
  std::string format;
  Syntax syntax = Syntax::kNone;
  std::vector<CliSource> cli;
  // An ILT's other files, such as its table.
  std::vector<std::pair<std::string, std::string>> files;
  // An OVF's job, without its planes.
  std::string ovf_job;
  // Names what other formats lose of the above, and what was not kept at all.
  std::set<std::string> extras;
  std::set<std::string> dropped;

  // Of the layers together.
  bool gives_power = false;
  bool gives_speed = false;
  // Whether any laser but the first fires.
  bool has_lasers = false;
  bool several_parts = false;

  bool operator==(const ScanSource&) const = default;
};

// For sets that end up in messages, which a file must not fill without end.
inline void AddName(const std::string& name, std::set<std::string>& names) {
  constexpr size_t kMaxNames = 16;
  names.insert(names.size() < kMaxNames || names.contains(name)
                   ? name
                   : "more of the kind");
}

}  // namespace meltpath
