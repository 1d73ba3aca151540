// The name of an ILT's member says what its lines are for.

#pragma once

#include <string>

#include "common/toolpath/toolpath.h"

namespace meltpath {

struct MemberRole {
  std::string part;
  ExposureKind kind = ExposureKind::kHatch;
  Role role;
  bool known = true;
};

// By the names that Magics, Netfabb and 3DXpert give. `member` ends in ".cli".
MemberRole RoleOfMember(const std::string& member);

// The area and the class that Magics would give, such as "s1_vs".
std::string MagicsClassOf(const ToolpathLayer& layer, const Exposure& exposure);
std::string MagicsName(int section, const std::string& magics_class);

}  // namespace meltpath
