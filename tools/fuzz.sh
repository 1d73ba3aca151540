#!/usr/bin/env bash
# Fuzzes the parsers under the address and undefined-behaviour sanitizers.
# A finding is left in build-fuzz/. Once it is mended, keep it as
# tests/fuzz/seeds/found-NAME, which the tests replay.
#
# Usage: tools/fuzz.sh [SECONDS] [LIBFUZZER_FLAG...]
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/install.sh test
tools/install.sh fuzz
cmake --preset fuzz
cmake --build build-fuzz --parallel "$(nproc)" --target parser_fuzzer
mkdir -p build-fuzz/corpus
build-fuzz/bin/parser_fuzzer -max_total_time="${1:-600}" -max_len=4096 -timeout=10 \
  -artifact_prefix=build-fuzz/ "${@:2}" build-fuzz/corpus tests/fuzz/seeds
