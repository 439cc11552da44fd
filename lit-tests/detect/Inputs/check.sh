#!/bin/bash
# check.sh fires|quiet TEST PROGRAM CASE...
#
# Runs `PROGRAM CASE` for each case in each of $WAYS: native, serial and driver.
# A case that fires must exit with 66 and match the test's lines whose prefix is
# its name; a quiet one must exit with 0 and report nothing. $OPTIONS are the
# runtime's.
set -u
verdict=$1 test=$2 program=$3
shift 3
for name in "$@"; do
  for way in ${WAYS:-native serial driver}; do
    if [ "$way" = driver ]; then
      output=$(IMPACT_OPTIONS=${OPTIONS:-} impact run --seed 1 -j 1 \
        --runs "${RUNS:-40}" --out "$program.out" -- "$program" "$name" 2>&1)
    else
      output=$(IMPACT_OPTIONS="mode=$way seed=1 ${OPTIONS:-}" "$program" "$name" 2>&1)
    fi
    status=$?
    if [ "$verdict" = fires ]; then
      [ $status = 66 ] && FileCheck "$test" --check-prefix="${name^^}" <<<"$output"
    else
      [ $status = 0 ] && ! grep -qE 'WARNING|unconfirmed' <<<"$output"
    fi || {
      printf '%s, %s: status %d\n%s\n' "$name" "$way" $status "$output"
      exit 1
    }
  done
done
