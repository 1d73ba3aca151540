// Common Layer Interface, as text or with long or short binary records.
//
// A layer's bytes depend on no other, so ranges of layers can be made apart and
// concatenated.

#pragma once

#include <string>

#include "common/formats/records.h"
#include "common/formats/scan_format.h"
#include "common/formats/scan_header.h"

namespace meltpath {

// How one file is written. What it points to must outlive it.
struct CliForm {
  CliEncoding encoding = CliEncoding::kText;
  double mm_per_unit = 1;
  // Whether it has $$POWER, $$SPEED, $$FOCUS and $$PARAM, which only text can.
  bool beam = false;
  // The directives that it takes.
  Syntax syntax = Syntax::kNone;
  // Whose header it keeps, if any.
  const CliSource* source = nullptr;

  bool keeps_commands() const {
    return source != nullptr && source->mm_per_unit == mm_per_unit;
  }
};

// In mm, unless the source has unknown commands, which may give lengths. Short
// records get the finest usual unit that reaches all of the build.
CliForm CliFormOf(const ScanHeader& header, CliEncoding encoding, bool beam);
inline CliForm CliFormOf(const ScanHeader& header, const ScanFormat& format) {
  return CliFormOf(header, format.encoding, format.holds.has(Aspect::kBeam));
}
// For writing a member of an ILT as it was.
CliForm CliFormOf(const CliSource& member);

RecordRules RulesOf(const CliForm& form);
// 0 for a hole, 1 for an outer boundary and 2 for an open line.
int DirectionOf(const ScanRecord& record);

void AppendCliHeader(const CliForm& form, const ScanHeader& header,
                     std::string& out);
// Contours become polylines and all else hatches, unless a style says
// otherwise: one record per feature, split where a setting changes. What a
// short record cannot hold gets a long one.
void AppendCliLayer(const CliForm& form, const ScanHeader& header,
                    const ToolpathLayer& layer, std::string& out);
// Of the text form.
inline constexpr char kCliFooter[] = "$$GEOMETRYEND\n";

// Valid UTF-8, without what would end a label for one reader or another.
std::string SafeLabel(const std::string& text);

}  // namespace meltpath
