#!/usr/bin/env bash
# Holds qipsolve, with and without preprocessing, against DepQBF on random formulas that are
# too large for brute force. DepQBF also checks each first move. A formula that fails is kept.
set -euo pipefail

if [[ $# -gt 2 || ! ${1:-1} =~ ^[0-9]+$ || ! ${2:-1} =~ ^[0-9]+$ ]]; then
    echo "usage: compare-depqbf.sh [COUNT [FIRST_SEED]]" >&2
    echo "QIPSOLVE and DEPQBF name the programs, and ENGINES lists values of --engine." >&2
    exit 2
fi
count=${1:-200}
first_seed=${2:-1}
qipsolve=${QIPSOLVE:-qipsolve}
depqbf=${DEPQBF:-depqbf}
read -ra engines <<<"${ENGINES:-auto expansion circuit-expansion abstraction qcdcl diagrams}"
for program in "$qipsolve" "$depqbf"; do
    command -v "$program" >/dev/null || { echo "cannot find $program" >&2; exit 2; }
done
folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
formula=$folder/formula.qdimacs

# Prints 10 for true, 20 for false, and anything else for no answer.
reference() {
    local status=0
    timeout --signal=KILL 20 "$depqbf" "$1" >/dev/null || status=$?
    echo "$status"
}

# Prints the formula with the first block fixed as in qipsolve's output. A variable that the output
# omits makes the result unreadable, so that the check fails.
after_first_move() {
    awk 'FNR == NR { if ($1 == "V") { move[$2 < 0 ? -$2 : $2] = $2; moves++ } next }
         $1 == "p" { $4 += moves }
         $1 ~ /^[ae]$/ && !seen++ { $1 = "e"; for (i = 2; i < NF; i++) if (!($i in move)) print "missing" }
         { print }
         END { for (variable in move) print move[variable], 0 }' "$folder/output" "$formula"
}

fail() {
    cp "$formula" "failed-$seed.qdimacs"
    echo "failed-$seed.qdimacs: $1 with ${flags[*]}" >&2
    exit 1
}

tightness=600 true_count=0 false_count=0 undecided=0
for ((seed = first_seed; seed < first_seed + count; seed++)); do
    awk -v seed="$seed" -v tightness="$tightness" -f "$(dirname "$0")/random-gates.awk" >"$formula"
    expected=$(reference "$formula")
    # Steering towards the threshold keeps both answers common and the formulas hard.
    case $expected in
        10) tightness=$((tightness + 10)) true_count=$((true_count + 1)) winner=e ;;
        20) tightness=$((tightness > 10 ? tightness - 10 : 10)) false_count=$((false_count + 1)) winner=a ;;
        *) continue ;;
    esac
    for engine in "${engines[@]}"; do
        for presolve in "" --no-presolve; do
            flags=(--engine "$engine" ${presolve:+"$presolve"})
            status=0
            "$qipsolve" "$formula" --threads 1 --time-limit 2 "${flags[@]}" >"$folder/output" 2>/dev/null || status=$?
            if [[ $status -eq 0 ]]; then
                undecided=$((undecided + 1))
            elif [[ $status -ne $expected ]]; then
                fail "exit code $status instead of $expected"
            elif [[ $(sed -n 2p "$formula") == $winner* ]]; then
                after_first_move >"$folder/rest.qdimacs"
                [[ $(reference "$folder/rest.qdimacs") -eq $expected ]] || fail "a losing first move"
            fi
        done
    done
done
echo "no difference on $true_count true and $false_count false formulas; $undecided runs were undecided"
[[ $((true_count + false_count)) -gt 0 ]]
