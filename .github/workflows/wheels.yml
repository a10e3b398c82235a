# Builds the wheels, and tests them on real machines. This workflow has not run yet: it has only
# been checked against GitHub's schema.
name: Wheels

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version-file: .python-version
      - run: scripts/build-wheel --all
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: dist/

  test:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        system: [windows-2025, macos-15, macos-15-intel, ubuntu-24.04, ubuntu-24.04-arm]
        from: [wheel, source]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version-file: .python-version
      - run: python -m pip install --upgrade pip && python -m pip install --group plugin-tests

      - if: matrix.from == 'wheel'
        uses: actions/download-artifact@v5
        with:
          name: packages
          path: dist
      - name: Install the wheel
        if: matrix.from == 'wheel'
        run: |
          python -m pip download --no-index --no-deps --only-binary :all: --find-links dist --dest chosen vsupscale
          python -m pip install chosen/*.whl
      - name: Build and install from the clone
        if: matrix.from == 'source'
        run: python -m pip install .

      - run: vsupscale info
      - name: Test the plugin
        run: python -m pytest tests/plugin --ignore tests/plugin/test_builds.py
      - name: Test the commands on Windows
        if: runner.os == 'Windows'
        run: python -m pytest tests/platforms/on_windows.py
