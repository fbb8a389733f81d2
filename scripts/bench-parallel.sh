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

# shellcheck source=scripts/bench-common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/bench-common.sh"
prepare "$@"

# Whole commands go in as input: in a template, parallel would replace the {} of a solver's command.
for ((shard = 1; shard <= shards; shard++)); do
    printf 'cd %s&& exec %s>/dev/null\0' "$(quote "$PWD")" \
        "$(quote "$qipbench" run --shard "$shard/$shards" -o "$folder/shard-$shard-of-$shards.jsonl" "${arguments[@]}")"
done | parallel --null "${options[@]}" || fail "not all shards are complete; the same call resumes"
"$qipbench" merge "$folder"/shard-*-of-"$shards".jsonl -o "$folder/results.jsonl"
echo "wrote $folder/results.jsonl"
