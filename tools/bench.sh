#!/usr/bin/env bash
# Prints the benchmarks' ratios. Arguments pick parts: codec start words captures sim serve host echo.
# `strip` is compared with cat36 if that is on the PATH, or CAT36 names it; and `imp_strip` with
# TurboPFor if TURBOPFOR names a shared library of it.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

lock_checkout
install_build_packages python3 libbenchmark-dev libsdsl-dev tcpdump time
build "$root/build" benchmarks -DIMP_BENCHMARKS=ON -DCMAKE_BUILD_TYPE=Release
unlock_checkout
exec python3 -B "$root/tests/bench/report.py" "$root/build/bin" "$@"
