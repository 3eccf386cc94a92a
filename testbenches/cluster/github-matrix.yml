# A GitHub Actions workflow that runs a suite in four shards and merges them.
# Copy it to .github/workflows/. Each run draws other configurations, by its number.
name: regress
on:
  workflow_dispatch:
  schedule:
    - cron: "17 2 * * *"

jobs:
  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: make release
      - uses: actions/upload-artifact@v4
        with:
          name: lmecc
          path: target/release/lmecc

  shard:
    needs: build
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: lmecc
      - run: scripts/need g++:g++ verilator:verilator ccache:ccache && chmod +x lmecc
      - run: >
          ./lmecc regress testbenches/suites/long.toml --seed ${{ github.run_number }}
          --shard ${{ matrix.shard }}/${{ strategy.job-total }} -o shard-${{ matrix.shard }}.json
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: shard-${{ matrix.shard }}.json

  merge:
    needs: shard
    if: always()
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: chmod +x lmecc && ./lmecc regress --merge shard-*.json --junit results.xml
      - if: always()
        uses: actions/upload-artifact@v4
        with:
          name: results
          path: results.xml
