#!/usr/bin/env bash
# Builds the wheel into target/wheels, and installs it with the tools for testing into target/venv.
set -euo pipefail
cd "$(dirname "$0")/.."

target=${CARGO_TARGET_DIR:-target}
python=$target/venv/bin/python
scripts/install-dependencies.sh python3 python3-venv
if ! "$python" -m pip --version &> /dev/null; then
    python3 -m venv --clear "$target/venv"
fi
pip=("$python" -m pip --quiet --disable-pip-version-check)
"${pip[@]}" install --requirement python/requirements.txt

rm -f "$target"/wheels/qipkit-*.whl
"$target/venv/bin/maturin" build --release --quiet --out "$target/wheels"
"${pip[@]}" install --force-reinstall --no-deps "$target"/wheels/qipkit-*.whl
