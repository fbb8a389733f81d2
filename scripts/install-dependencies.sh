#!/usr/bin/env bash
# Makes sure of what the build needs: Rust, and for HiGHS and CaDiCaL cmake, make, a C++ compiler
# and libclang. Arguments name further Debian packages, each of which provides a command of its name.
set -euo pipefail

if ! command -v cargo > /dev/null; then
    echo "qipkit needs Rust 1.89 or later. Install it with rustup (https://rustup.rs), then run this again." >&2
    exit 1
fi

missing=()
for tool in cmake make g++ "$@"; do
    command -v "$tool" > /dev/null || missing+=("$tool")
done
if [[ -z ${LIBCLANG_PATH:-} ]] && ! compgen -G '/usr/lib*/llvm*/lib*/libclang*.so*' > /dev/null &&
    ! compgen -G '/usr/lib*/libclang*.so*' > /dev/null; then
    missing+=(libclang-dev)
fi
if [[ ${#missing[@]} -eq 0 ]]; then
    exit 0
fi

as_root=()
[[ $EUID -eq 0 ]] || as_root=(sudo)
if ! { command -v apt-get > /dev/null &&
    "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"; }; then
    echo "Install these packages, then run this again. On Debian, as root: apt-get install ${missing[*]}" >&2
    exit 1
fi
