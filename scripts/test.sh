#!/usr/bin/env bash
# Runs the tests. They use the release profile, so that HiGHS is compiled only once.
# Arguments go to `cargo test`, and leave the Python tests out.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh cadical berkeley-abc
cargo test --release --locked "$@"
if [[ $# -eq 0 ]]; then
    scripts/build-python.sh
    "${CARGO_TARGET_DIR:-target}/venv/bin/python" -m pytest --quiet
fi
