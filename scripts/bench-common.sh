# shellcheck shell=bash
# What bench-parallel.sh and bench-slurm.sh share. Each defines `usage` and calls `prepare`.

fail() {
    echo "${0##*/}: $1" >&2
    exit 1
}

# Whether only this process can read the path, or it can be read only once.
is_stream() {
    [[ $1 == - || $1 == /dev/stdin || $1 == /dev/fd/* || $1 == /proc/* || (-e $1 && ! -f $1 && ! -d $1) ]]
}

# Copies a list into the folder and prints the copy's path. The name follows the content, so a later
# call cannot change the list under shards that still wait.
keep_list() {
    local draft=$folder/.list-$$.part sum
    if cat -- "$1" >"$draft" && sum=$(cksum <"$draft") && mv -f -- "$draft" "$folder/list-${sum// /-}.txt"; then
        echo "$folder/list-${sum// /-}.txt"
    else
        rm -f -- "$draft"
        fail "cannot copy the list $1 into $folder"
    fi
}

# Sets `arguments` to the given ones of `qipbench run`, in a form that serves every shard.
share_arguments() {
    arguments=()
    while [[ $# -gt 0 && $1 != -- ]]; do
        case $1 in
        --list=* | --answers=*)
            set -- "${1%%=*}" "${1#*=}" "${@:2}"
            ;;
        --list | --answers | --match)
            [[ $# -ge 2 ]] || break
            local value=$2
            if [[ $1 == --list ]] && is_stream "$value"; then
                value=$(keep_list "$value") || exit
            elif [[ $1 == --answers ]] && is_stream "$value"; then
                fail "--answers needs a file, since every shard reads it and its paths are relative to it"
            fi
            arguments+=("$1=$value")
            shift 2
            ;;
        *)
            arguments+=("$1")
            shift
            ;;
        esac
    done
    arguments+=("$@")
}

# Reads FOLDER SHARDS [OPTION...] -- ARGUMENT... into `folder`, `shards`, `options` and `arguments`,
# and finds `qipbench`.
# shellcheck disable=SC2034 # The calling script reads `shards`.
prepare() {
    [[ $# -ge 4 && $2 =~ ^[1-9][0-9]*$ ]] || usage
    folder=$1 shards=$2
    shift 2
    options=()
    while [[ $# -gt 0 && $1 != -- ]]; do
        options+=("$1")
        shift
    done
    [[ $# -ge 2 ]] || usage
    shift

    qipbench=$(command -v "${QIPBENCH:-qipbench}") || fail "qipbench not found"
    mkdir -p -- "$folder"
    folder=$(cd -- "$folder" && pwd)
    share_arguments "$@"
    # A mistake in the arguments shows now and once, not in every shard after a wait in the queue.
    "$qipbench" run --dry-run -o "$folder/results.jsonl" "${arguments[@]}" >/dev/null
}
