#!/usr/bin/env bash
# Runs the tests. They use the release profile, so that HiGHS is compiled only once.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh
cargo test --release --locked "$@"
