#!/usr/bin/env bash
# Fuzzes the parsers, or whole plans, under the address and undefined-behaviour
# sanitizers. A finding is left in build-fuzz/. Once it is mended, keep it as
# tests/fuzz/seeds/found-NAME, which the tests replay.
#
# Usage: tools/fuzz.sh [--plans] [SECONDS] [LIBFUZZER_FLAG...]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

fuzzer=parser_fuzzer
limits=(-max_len=4096 -timeout=10)
if [[ ${1:-} == --plans ]]; then
  shift
  fuzzer=plan_fuzzer
  # A few bytes of repeats can ask for a layer of two million vectors.
  limits=(-max_len=8192 -timeout=120 -rss_limit_mb=8192)
  # In so large a program, these two would take most of the time. Leaks still show at the end.
  limits+=(-detect_leaks=0 -entropic=0)
fi

tools/install.sh test
tools/install.sh fuzz
cmake --preset fuzz
cmake --build build-fuzz --parallel "$(nproc)" --target "$fuzzer"
mkdir -p "build-fuzz/corpus/$fuzzer"
"build-fuzz/bin/$fuzzer" -max_total_time="${1:-600}" "${limits[@]}" -artifact_prefix=build-fuzz/ \
  "${@:2}" "build-fuzz/corpus/$fuzzer" tests/fuzz/seeds
