#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest: -R codec, say.
set -euo pipefail
# shellcheck source=tools/common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"

lock_checkout
install_build_packages python3 git pkgconf dpkg-dev file tshark tcpdump xxd bsdextrautils graphviz python3-simpy3
build "$root/build" all
unlock_checkout
exec ctest --test-dir "$root/build" --output-on-failure --no-tests=error --parallel "$cores" "$@"
