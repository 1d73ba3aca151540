// What stands in where a scan file is silent.

#pragma once

#include <fmt/format.h>

#include "common/formats/scan_header.h"
#include "common/spec/resolve.h"
#include "meltpath/v1/inspect.pb.h"

namespace meltpath {

// Of a resolved spec.
template <typename KindSpec>
ScanDefaults DefaultsOf(const KindSpec& spec) {
  return {spec.power_w(), spec.speed_mm_s(), spec.sigma_mm(), spec.jump_mm_s(),
          spec.path_format().empty() ? "auto" : spec.path_format()};
}

// Of a resolved plan, or of `convert`. The heating pattern is left to the
// caller.
template <typename KindSpec>
void SetWriteOptions(const KindSpec& spec, ScanHeader& header) {
  if (spec.has_recoat_s()) header.recoat_s = spec.recoat_s();
  if (spec.has_preheat_repeats())
    header.preheat_repeats = spec.preheat_repeats();
  header.start_k = spec.initial_k();
}

// A value that differs from its default was meant to matter.
inline void WarnOfUnused(const ScanDefaults& given, ScanFacts& facts) {
  const ScanDefaults usual = DefaultsOf(*Resolve(v1::ReadOptions()));
  const auto check = [&](const char* field, double ScanDefaults::*value,
                         bool used) {
    if (used || given.*value == usual.*value) return;
    facts.warnings.push_back(fmt::format(
        "{} is {}, but has no effect: the file gives its own values.", field,
        given.*value));
  };
  check("power_w", &ScanDefaults::power_w, facts.used_power);
  check("speed_mm_s", &ScanDefaults::speed_mm_s, facts.used_speed);
  check("sigma_mm", &ScanDefaults::sigma_mm, facts.used_sigma);
  check("jump_mm_s", &ScanDefaults::jump_mm_s, facts.used_jump);
}

}  // namespace meltpath
