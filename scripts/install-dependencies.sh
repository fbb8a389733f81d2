#!/usr/bin/env bash
# Makes sure of what the build needs: Rust, and for HiGHS and CaDiCaL cmake, make, a C++ compiler
# and libclang. Arguments name further Debian packages, each of which provides a command of its name,
# or is python3-venv.
set -euo pipefail

if ! command -v cargo > /dev/null; then
    echo "qipkit needs Rust 1.89 or later. Install it with rustup (https://rustup.rs), then run this again." >&2
    exit 1
fi

# Whether a path is a library that bindgen loads. libclang-cpp is another library, which LLVM brings.
is_libclang() {
    [[ -f $1 && ${1##*/} != *-cpp.* && ${1##*/} =~ ^libclang(-.*)?\.(so(\..*)?|dylib)$ ]]
}

# Looks where bindgen looks: in LIBCLANG_PATH alone if that is set.
has_libclang() {
    local folders=() folder library prefix
    if [[ -n ${LIBCLANG_PATH:-} ]]; then
        is_libclang "$LIBCLANG_PATH" && return
        folders=("$LIBCLANG_PATH")
    else
        IFS=: read -r -a folders <<< "${LD_LIBRARY_PATH:-}:${LIBRARY_PATH:-}"
        if prefix=$("${LLVM_CONFIG_PATH:-llvm-config}" --prefix 2> /dev/null); then
            folders+=("$prefix"/{bin,lib,lib64})
        fi
        folders+=(/usr/local/llvm*/lib* /usr{/local,}/lib*{,/*,/*/*} /Library/Developer/CommandLineTools/usr/lib)
    fi
    for folder in "${folders[@]}"; do
        for library in "$folder"/libclang*; do
            is_libclang "$library" && return
        done
    done
    return 1
}

# HiGHS compiles for ten minutes before bindgen runs, so a missing library must be found out here.
if [[ -n ${LIBCLANG_PATH:-} ]] && ! has_libclang; then
    echo "LIBCLANG_PATH is $LIBCLANG_PATH, which holds no libclang. Correct or unset it, then run this again." >&2
    exit 1
fi

tools=(cmake make g++ "$@")
find_missing() {
    missing=()
    for tool in "${tools[@]}"; do
        if [[ $tool == python3-venv ]]; then
            python3 -c 'import ensurepip, venv' 2> /dev/null || missing+=("$tool")
        else
            command -v "$tool" > /dev/null || missing+=("$tool")
        fi
    done
    has_libclang || missing+=(libclang-dev)
}

find_missing
if [[ ${#missing[@]} -gt 0 ]] && command -v apt-get > /dev/null; then
    as_root=()
    [[ $EUID -eq 0 ]] || as_root=(sudo)
    if "${as_root[@]}" apt-get update -qq &&
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${missing[@]}"; then
        find_missing
    fi
fi
if [[ ${#missing[@]} -gt 0 ]]; then
    echo "Install these packages, then run this again. On Debian, as root: apt-get install ${missing[*]}" >&2
    exit 1
fi
