#!/usr/bin/env bash
# Installs what the build needs, builds the programs into build/bin, and plans
# the example part with shop.json into out/. Arguments go to `meltpath plan`.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

tools/install.sh build
# A build that is already set up keeps its options.
[[ -f build/build.ninja ]] || cmake --preset release -DMELTPATH_TESTS=OFF
cmake --build --preset release --target programs --parallel "$(nproc)"
build/bin/meltpath plan docs/examples/bracket.stl --spec docs/examples/shop.json --out out "$@"
