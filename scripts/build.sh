#!/usr/bin/env bash
# Builds the programs into target/release and the Python package into target/venv,
# and solves an example to show that they work.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/install-dependencies.sh
cargo build --release --locked
scripts/build-python.sh

# qipsolve exits 10 when the existential player wins.
status=0
cargo run --quiet --release --locked --bin qipsolve -- fixtures/qlp/five-stage.qlp || status=$?
[[ $status -eq 10 ]]
