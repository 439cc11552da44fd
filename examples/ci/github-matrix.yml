# A GitHub Actions workflow: four machines compare a pull request with its base,
# and a fifth gives the verdict. Change the image to one that has Impact and
# what your build needs, and the build command to yours.
name: impact
on: pull_request

jobs:
  shard:
    runs-on: ubuntu-latest
    container: ${{ vars.IMPACT_IMAGE }}
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      # The verdict is the last job's, so an exit status here stops nothing.
      - run: >
          git config --global --add safe.directory '*';
          impact diff --git ${{ github.event.pull_request.base.sha }}
          --build 'cmake -B build && cmake --build build' --ctest
          --seed ${{ github.run_number }} --shard ${{ matrix.shard }}/4 --time 10m
          --out impact-out/${{ matrix.shard }} --json impact-out/${{ matrix.shard }}.json
          -- build || test -f impact-out/${{ matrix.shard }}.json
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: shard-${{ matrix.shard }}
          path: |
            impact-out
            !impact-out/*/builds-*

  verdict:
    needs: shard
    # Otherwise a shard that fails would skip this job, and GitHub counts a
    # skipped job as a pass. The merge fails if a shard's report is missing.
    if: always()
    runs-on: ubuntu-latest
    container: ${{ vars.IMPACT_IMAGE }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          pattern: shard-*
          merge-multiple: true
          path: impact-out
      - run: >
          impact merge --markdown "$GITHUB_STEP_SUMMARY" --junit report/junit.xml
          --sarif report/impact.sarif impact-out/*.json
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: report
          path: report
