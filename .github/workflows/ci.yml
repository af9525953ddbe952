name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    container: node:24-bookworm
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - run: node scripts/prepare.mjs
      # Each part of the build has a stamp of its inputs, so the stages find it current.
      - run: tar -czf build.tgz --exclude=.next/cache .next dist lib/database/generated next-env.d.ts
      - uses: actions/upload-artifact@v7
        with:
          name: build
          path: build.tgz
          retention-days: 1

  stage:
    name: ${{ matrix.stage }}
    needs: build
    strategy:
      fail-fast: false
      matrix:
        stage: [lint, test, postgres, system, browser, package]
    runs-on: ubuntu-latest
    timeout-minutes: 30
    container:
      # .ci/run installs Debian's packages, as root.
      image: node:24-bookworm
      # The full-disk test mounts a small file system. The init process reaps the servers that tests stop.
      options: --init --cap-add=SYS_ADMIN --security-opt=apparmor=unconfined
    steps:
      - uses: actions/checkout@v7
        with:
          # The upgrade tests build earlier releases from the history.
          fetch-depth: 0
          persist-credentials: false
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
          generate-run-shell: false
      - uses: actions/download-artifact@v8
        with:
          name: build
      - run: tar -xzf build.tgz
      # The checkout belongs to another user than the container's.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run ${{ matrix.stage }}
      - uses: actions/upload-artifact@v7
        if: failure()
        with:
          name: test-results-${{ matrix.stage }}
          path: test-results
          if-no-files-found: ignore
