# Lints and tests a plain checkout. UNTRIED: this file has never run on GitHub.
# Tests that need third-party files are skipped, and listed in the log. See docs/development.md.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: tests-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    runs-on: ubuntu-latest # which has Chrome
    timeout-minutes: 45
    env:
      IPWMETA_OFFLINE: "1"
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: make lint
      - run: make test
