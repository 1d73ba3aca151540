// The flags that the fields of a spec declare.

#pragma once

#include <vector>

#include "common/base/status.h"
#include "meltpath/v1/inspect.pb.h"
#include "tools/cli/command.h"

namespace meltpath::cli {

// One for each option, those of inner messages included.
std::vector<Option> FlagsOf(const google::protobuf::Descriptor& type);

// Has messages spell the fields of `flags` as those flags.
void SpellAsFlags(const std::vector<Option>& flags);

// Reads --spec, and then the flags over it. Those that name files are left.
absl::Status ReadSpec(const Arguments& arguments, Spec& spec);

// Resolves the spec. Before an error, it puts the flag or the file that set the
// field in question.
absl::Status ResolveOrBlame(const Arguments& arguments, Spec& spec);

// Both of those, for `inspect` and `convert`.
inline absl::StatusOr<v1::ReadOptions> ReadOptionsOf(
    const Arguments& arguments) {
  v1::ReadOptions options;
  MP_RETURN_IF_ERROR(ReadSpec(arguments, options));
  MP_RETURN_IF_ERROR(ResolveOrBlame(arguments, options));
  return options;
}

}  // namespace meltpath::cli
