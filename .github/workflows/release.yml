# NOT YET RUN: nothing in this project has been built on macOS or Windows.
# Builds the wheels, the sdist, the native libraries and the command. It publishes nothing.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"

      - name: Libraries and the command
        run: |
          cargo build --locked --release -p rhibe-c -p rhibe-uniffi -p rhibe-cli
          mkdir -p native
          cp bindings-c/include/rhibe.h LICENSE-* THIRD-PARTY-NOTICES native
          if [ "$RUNNER_OS" = Windows ]; then
            cp target/release/{rhibe.exe,rhibe_c.dll,rhibe_c.dll.lib,rhibe_uniffi.dll} native
          else
            cp target/release/rhibe target/release/librhibe_uniffi.{so,dylib} native 2>/dev/null || true
            bindings-c/install --prefix "$PWD/native/c"
          fi
          native/rhibe demo README.md

      - name: Wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --locked --release --out dist --target-dir target/wheel
          manylinux: 2_28
      - name: Source distribution
        if: matrix.os == 'ubuntu-22.04'
        run: pipx run maturin sdist --out dist
      - name: Test the wheel
        run: |
          python -m pip install dist/*.whl pytest
          rhibe demo README.md
          python -m pytest bindings-python/tests/test_api.py

      - uses: actions/upload-artifact@v4
        with:
          name: rhibe-${{ matrix.os }}
          path: |
            dist
            native
