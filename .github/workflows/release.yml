# NOT YET RUN: docs/platforms.md says what has been built and tested, and where.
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
        os: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    env:
      NAME: rhibe-native-${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - name: Keep the scripts' line ends
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"

      # A binary needs the glibc that it was linked with, so Linux builds in the wheel's image.
      - name: Libraries and the command, for glibc 2.28
        if: runner.os == 'Linux'
        run: |
          docker run --rm --user "$(id -u):$(id -g)" --env HOME --env NAME --workdir "$PWD" \
            --volume "$PWD:$PWD" --volume "$HOME/.cargo:$HOME/.cargo" --volume "$HOME/.rustup:$HOME/.rustup" \
            "quay.io/pypa/manylinux_2_28_$(uname -m)" \
            bash -c 'PATH=$HOME/.cargo/bin:$PATH .github/archive "$NAME"'
      - name: Libraries and the command
        if: runner.os != 'Linux'
        run: .github/archive "$NAME"
      - name: Test the archive
        run: |
          mkdir target/unpacked
          tar -xzf "dist/$NAME.tar.gz" -C target/unpacked
          "target/unpacked/$NAME/rhibe" demo README.md
          cmake -S bindings-c/packaging/consumer -B target/consumer -DCMAKE_PREFIX_PATH="$PWD/target/unpacked/$NAME/c"
          cmake --build target/consumer
          target/consumer/first
          target/consumer/tour

      - name: Wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --locked --release --out dist --target-dir target/wheel
          manylinux: 2_28
      - name: Source distribution
        if: matrix.os == 'ubuntu-24.04'
        run: pipx run maturin sdist --out dist
      - name: Test the wheel
        run: |
          python -m pip install dist/*.whl pytest
          rhibe demo README.md
          python -m pytest bindings-python/tests/test_api.py

      - uses: actions/upload-artifact@v4
        with:
          name: rhibe-${{ matrix.os }}
          path: dist
