#!/usr/bin/env bash
# Runs a benchmark as a Slurm job array, one task a shard, with a last job that merges the shards
# once all are complete. After a kill or a time limit, the same call resumes.
set -euo pipefail

usage() {
    cat >&2 <<'END'
usage: bench-slurm.sh FOLDER SHARDS [SBATCH_OPTION...] -- QIPBENCH_RUN_ARGUMENT...

Writes FOLDER/results.jsonl. All nodes must see FOLDER, the files and the programs under the same
paths. QIPBENCH names the program if it is not on PATH.

    bench-slurm.sh out 50 --time=2:00:00 --mem=9G -- benchmarks --time-limit 300 --memory-limit 8000
END
    exit 2
}

# shellcheck source=scripts/bench-common.sh
source "$(dirname -- "$(readlink -f -- "$0")")/bench-common.sh"
prepare "$@"

# sbatch expands % in the names of logs.
logs=${folder//%/%%}
# The scripts are constant text; whatever the user gave reaches them as arguments.
array=$(sbatch --parsable --job-name=qipbench --array="1-$shards" --output="$logs/shard-%a.log" \
    "${options[@]}" /dev/stdin "$qipbench" "$folder" "$shards" "${arguments[@]}" <<'END'
#!/bin/sh
qipbench=$1 folder=$2 shards=$3 shard=$SLURM_ARRAY_TASK_ID
shift 3
exec "$qipbench" run --shard "$shard/$shards" -o "$folder/shard-$shard-of-$shards.jsonl" "$@"
END
)
array=${array%%;*}
merge=$(sbatch --parsable --job-name=qipbench-merge --output="$logs/merge.log" "${options[@]}" \
    --dependency="afterok:$array" --kill-on-invalid-dep=yes /dev/stdin "$qipbench" "$folder" "$shards" <<'END'
#!/bin/sh
exec "$1" merge "$2"/shard-*-of-"$3".jsonl -o "$2/results.jsonl"
END
)
echo "job $array runs $shards shards; job ${merge%%;*} then writes $folder/results.jsonl"
