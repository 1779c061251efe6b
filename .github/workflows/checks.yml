name: Checks

on:
  push:
    branches: [main]
  pull_request:
  # Each week, the same checks run on the newest release of every dependency, in place of constraints.txt.
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:
    inputs:
      newest:
        description: Try the newest dependencies
        type: boolean

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    container:
      image: python:3.11-bookworm # .ci/run installs Debian's packages
      # One test listens on ::1, and no test may skip for want of it.
      options: --init --shm-size 1g --sysctl net.ipv6.conf.lo.disable_ipv6=0
    steps:
      - uses: actions/checkout@v4
      - uses: actions/cache@v4
        with:
          path: public-data
          key: public-data-${{ hashFiles('tests/public_models/files.csv') }}
      - name: Fetch the public models
        run: make models
        continue-on-error: true # if a source is down, the tests that need the models skip
      - name: Lint and test
        run: .ci/run
        env:
          NEWEST: ${{ (github.event_name == 'schedule' || inputs.newest) && '1' || '' }}
