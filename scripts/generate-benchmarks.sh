#!/usr/bin/env bash
# Writes the project's own benchmark set with qipgen: a folder a suite, and answers.tsv with what is
# known by construction. The same version of qipgen always writes the same files.
set -euo pipefail

if [[ $# -ne 1 || $1 == -* ]]; then
    echo "usage: generate-benchmarks.sh FOLDER    (QIPGEN names the program if it is not on PATH)" >&2
    exit 2
fi
folder=$1
qipgen=${QIPGEN:-qipgen}
rows=$'suite\tfile\tanswer'

# add SUITE FILE ANSWER QIPGEN_ARGUMENT...
add() {
    mkdir -p "$folder/$1"
    "$qipgen" "${@:4}" -o "$folder/$1/$2"
    rows+=$'\n'"$1"$'\t'"$1/$2"$'\t'"$3"
}

for size in 10 30 100 300 1000 10000; do
    for format in qdimacs qcir qlp; do
        add random-parity "$size.$format" false random-parity "$size"
    done
done

for family in kbkf equality parity; do
    for size in 8 16 32 64 256; do
        add crafted "$family-$size.qdimacs" false "$family" "$size"
    done
done

for nodes in 20 40 60 80 100; do
    for budgets in 1-1-1 3-1-3 2-2-2 3-3-3; do
        IFS=- read -r vaccinate infect protect <<<"$budgets"
        game=(critical-node --nodes "$nodes" --vaccinate "$vaccinate" --infect "$infect" --protect "$protect")
        add critical-node "$nodes-$budgets.qlp" '?' "${game[@]}"
        if [[ $budgets == 2-2-2 ]]; then
            add critical-node "$nodes-$budgets-dependent.qlp" '?' "${game[@]}" --decision-dependent
        fi
    done
done

for stages in 2 4 6; do
    for size in 4 7; do
        add multistage "selection-$((2 * size))-$stages.qlp" '?' selection $((2 * size)) --stages "$stages"
        add multistage "assignment-$size-$((stages / 2)).qlp" '?' assignment "$size" --stages $((stages / 2))
        add multistage "knapsack-$size-$stages.qlp" '?' knapsack "$size" --stages "$stages"
        add multistage "lot-sizing-$((size + stages))-$stages.qlp" '?' lot-sizing $((size + stages)) --basic "$stages"
    done
done

for size in 5 10 15; do
    add robust "location-$size.qlp" '?' location "$size"
    add robust "inventory-$((10 * size)).qlp" '?' inventory $((10 * size))
    add robust "inventory-adaptive-$size.qlp" '?' inventory "$size" --adaptive
done

for size in 10 20 30 40; do
    for seed in 1 2; do
        add random "qbf-$size-$seed.qdimacs" '?' random-qbf $((12 * size)) --block-size "$size" --seed "$seed"
        add random "qip-$size-$seed.qlp" '?' random-qip $((3 * size)) --block-size "$size" --tightness 0.15 --seed "$seed"
    done
done

# Tic-tac-toe is a draw, but an answer on the edge beside a corner loses.
add games tic-tac-toe-win.qcir false tic-tac-toe
add games tic-tac-toe-draw.qcir true tic-tac-toe --draw
add games tic-tac-toe-edge.qcir true tic-tac-toe --board XO./.../...

# A path of 2^m edges is just short enough, and one more edge is too many.
path() {
    for ((node = 0; node < $1; node++)); do echo "$node $((node + 1))"; done
}
for m in 2 3 4 5 6; do
    add games "path-$m-near.qcir" true reachability "$m" --edges - < <(path $((2 ** m)))
    add games "path-$m-far.qcir" false reachability "$m" --edges - < <(path $((2 ** m + 1)))
done

printf '%s\n' "$rows" >"$folder/answers.tsv"
