# shellcheck shell=bash
# Writes JSON reports that between them have every key. It needs ./failures, ./old
# and ./new in the current folder, and the path of harness/exits in $exits.

# Only with --html does a finding have a timeline.
"${exits:?}" 66 impact run --seed 1 --json finding.json --html page.html -- ./failures deadlock
"$exits" 1 impact diff --seed 1 --runs 100 --json new.json ./old ./new
impact diff --seed 1 --runs 300 --json lost.json ./new ./old
"$exits" 66 impact diff --seed 1 --runs 40 --json introduced.json runtime.baseline ./old -- fail
impact record --seed 1 --runs 5 --statistics --json statistics.json -o unused -- ./old

# One run predicts the race, and leaves none to witness it.
echo 'add_test(race ./failures race)' > CTestTestfile.cmake
impact run --seed 1 --runs 1 --ctest --json suite.json -- .
