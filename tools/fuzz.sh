#!/usr/bin/env bash
# Usage: tools/fuzz.sh [SECONDS [TARGET...]]. Runs each libFuzzer target for that long (180).
# An input that fails is left in build-fuzz; once mended, it belongs in tests/fuzz/corpus.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

seconds=${1:-180}
targets=("${@:2}")
if ((${#targets[@]} == 0)); then mapfile -t targets < <(ls "$root/tests/fuzz/corpus"); fi

install_build_packages clang-16 libclang-rt-16-dev
build "$root/build-fuzz" fuzzer -DIMP_FUZZ=ON -DIMP_TOOLS=OFF -DCMAKE_BUILD_TYPE=None \
  -DCMAKE_C_COMPILER=clang-16 -DCMAKE_CXX_COMPILER=clang++-16 \
  -DCMAKE_CXX_FLAGS="-O1 -g -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all"
cd "$root/build-fuzz"
for target in "${targets[@]}"; do
  mkdir -p "corpus/$target"
  # Left to itself, libFuzzer keeps inputs short for a long time, and starts slowly.
  IMP_FUZZ_TARGET=$target bin/fuzzer -len_control=0 -entropic=0 \
    -max_total_time="$seconds" -max_len=8192 -timeout=10 -verbosity=0 \
    -print_final_stats=1 -artifact_prefix="$target-" "corpus/$target" "$root/tests/fuzz/corpus/$target"
done
