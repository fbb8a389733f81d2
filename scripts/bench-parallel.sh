#!/usr/bin/env bash
# Runs a benchmark through GNU parallel, one job a shard, and merges the shards once all are
# complete. After a kill, the same call resumes.
set -euo pipefail

usage() {
    cat >&2 <<'END'
usage: bench-parallel.sh FOLDER SHARDS [PARALLEL_OPTION...] -- QIPBENCH_RUN_ARGUMENT...

Writes FOLDER/results.jsonl. All machines must see FOLDER, the files and the programs under the
same paths. QIPBENCH names the program if it is not on PATH.

    bench-parallel.sh out 32 --sshlogin 8/node1,8/node2 -- benchmarks --time-limit 300
END
    exit 2
}

# Prints each argument as one word for any POSIX shell.
quote() {
    local word apostrophe="'\\''"
    for word; do
        printf "'%s' " "${word//\'/"$apostrophe"}"
    done
}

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

qipbench=$(command -v "${QIPBENCH:-qipbench}") || { echo "bench-parallel.sh: qipbench not found" >&2; exit 1; }
mkdir -p -- "$folder"
folder=$(cd -- "$folder" && pwd)
# A mistake in the arguments shows once, not once a shard.
"$qipbench" run --dry-run -o "$folder/results.jsonl" "$@" >/dev/null

# Whole commands go in as input: in a template, parallel would replace the {} of a solver's command.
for ((shard = 1; shard <= shards; shard++)); do
    printf 'cd %s&& exec %s>/dev/null\0' "$(quote "$PWD")" \
        "$(quote "$qipbench" run --shard "$shard/$shards" -o "$folder/shard-$shard-of-$shards.jsonl" "$@")"
done | parallel --null "${options[@]}" || {
    echo "bench-parallel.sh: not all shards are complete; the same call resumes" >&2
    exit 1
}
"$qipbench" merge "$folder"/shard-*-of-"$shards".jsonl -o "$folder/results.jsonl"
echo "wrote $folder/results.jsonl"
