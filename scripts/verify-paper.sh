#!/usr/bin/env bash
# Reruns the proofs that docs/verify.md records, and prints them as a table.
#
#   scripts/verify-paper.sh [quick | large | full]
#
# quick is the proofs up to n = 3 and the slow protocols; large is n = 4; full, the default, is
# both. It stops at the first input that is not proved. HEADCOUNT names a binary to use as it is.
set -euo pipefail

mode=${1:-full}
if [[ $# -gt 1 || ! $mode =~ ^(quick|large|full)$ ]]; then
    echo "usage: $0 [quick | large | full]" >&2
    exit 2
fi
if [[ -z ${HEADCOUNT:-} ]]; then
    cd "$(dirname "$0")/.."
    cargo build --quiet --release --package headcount
    HEADCOUNT=${CARGO_TARGET_DIR:-target}/release/headcount
fi

inputs=0 total=0 largest=0

# one_x X PROTOCOL N [NAME=VALUE...]: proves one input, and adds it to the tallies.
one_x() {
    local x=$1 protocol=$2 n=$3 output
    shift 3
    local command=("$HEADCOUNT" verify "$protocol" -n "$n" -p "x=$x" "${@/#/--param=}"
        --json --max-configurations 2e8 --max-memory 20)
    # Standard error is shown only on failure, as most of these inputs draw a warning on x.
    if output=$("${command[@]}" 2>&1) &&
        [[ $output =~ \"configurations\":([0-9]+).*\"correct\":true,\"silent\":true ]]; then
        local found=${BASH_REMATCH[1]}
        inputs=$((inputs + 1)) total=$((total + found))
        largest=$((found > largest ? found : largest))
    else
        printf 'not proved: %s\n%s\n' "${command[*]}" "$output" >&2
        exit 1
    fi
}

# every_x PROTOCOL N [NAME=VALUE...]
every_x() {
    local x
    for ((x = 0; x <= $2; x++)); do one_x "$x" "$@"; done
}

# row PROTOCOL N PARAMETERS: prints the tallies, and resets them.
row() {
    echo "| \`$1\` | $2 | ${3:-defaults} | $inputs | $largest | $total |"
    inputs=0 total=0 largest=0
}

prove() {
    every_x "$@"
    row "$1" "$2" "${*:3}"
}

echo "| protocol | n | parameters | inputs | most configurations | in all |"
echo "| --- | --- | --- | ---: | ---: | ---: |"

if [[ $mode != large ]]; then
    for protocol in slow-parity slow-count; do
        for n in {2..13}; do every_x $protocol "$n"; done
        row $protocol "2 to 13" none
    done
    for protocol in slow-congruence slow-remainder; do
        for m in {2..15}; do
            for n in {2..13}; do every_x $protocol "$n" "m=$m"; done
        done
        row $protocol "2 to 13" "m from 2 to 15"
    done
    for protocol in parity congruence count remainder; do prove $protocol 2; done
    prove parity 3
    prove parity 3 c=1 d=1 wide=true
    prove congruence 3
    prove congruence 3 c=1 d=1 wide=true
    prove count 3 c=2 d=1
    prove remainder 3 c=1 d=1
fi

if [[ $mode != quick ]]; then
    for protocol in parity congruence count; do prove $protocol 4 c=0.5 d=0; done
fi
