# Builds what a release holds, and tests it on real machines. It publishes nothing: the files are the run's artifacts.
name: release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
defaults:
  run:
    shell: bash

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup default stable
      - run: scripts/package linux-x86_64 linux-aarch64
      - uses: actions/upload-artifact@v4
        with:
          name: dist-linux
          path: target/dist/pelure*

  native:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: windows-latest, platform: windows-x86_64, features: launcher }
          - { os: macos-latest, platform: macos-aarch64, features: default }
    runs-on: ${{ matrix.os }}
    env:
      PLATFORM: ${{ matrix.platform }}
      FEATURES: ${{ matrix.features }}
      MACOSX_DEPLOYMENT_TARGET: "11.0"
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: rustup default stable
      - run: cargo test --locked --no-fail-fast --lib --test formats --test scene_file
      - name: Build
        run: |
          cargo build --locked --release --features "$FEATURES"
          programs=(target/release/pelure)
          if [[ $PLATFORM == windows* ]]; then programs=(target/release/pelure{,-viewer}.exe); fi
          version=$(cargo pkgid | sed 's/.*[#@]//')
          pip wheel --no-deps --wheel-dir dist .
          scripts/archive "dist/pelure-$version-$PLATFORM" "${programs[0]}" "${programs[@]}"
      - uses: actions/upload-artifact@v4
        with:
          name: dist-${{ matrix.platform }}
          path: dist

  try:
    needs: [linux, native]
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, platform: linux-x86_64 }
          - { os: ubuntu-24.04-arm, platform: linux-aarch64 }
          - { os: windows-latest, platform: windows-x86_64 }
          - { os: macos-latest, platform: macos-aarch64 }
    runs-on: ${{ matrix.os }}
    env:
      PLATFORM: ${{ matrix.platform }}
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
        with:
          sparse-checkout: |
            assets
            tests/data
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: actions/download-artifact@v4
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y mesa-vulkan-drivers
      - name: The archive
        run: |
          python -c 'import shutil, sys; shutil.unpack_archive(sys.argv[1], "unpacked")' dist/pelure-*-"$PLATFORM".*
          pelure=$(echo unpacked/*)/pelure
          "$pelure" check
          "$pelure" test assets/scenes tests/data/released/scenes --strict --report report
          "$pelure" test tests/data/cases --engine raster
          "$pelure" render assets/pump.step --xray -o pump.html
      - name: The wheel
        run: |
          pip install numpy && pip install --no-index --find-links dist pelure
          python -c 'import pelure; assert pelure.compare(pelure.render("assets/scenes/gearbox.toml"), "assets/scenes/gearbox.png")'
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: report-${{ matrix.platform }}
          path: report

  release:
    needs: try
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: dist-*
          merge-multiple: true
      - run: sha256sum pelure* >SHA256SUMS
      - uses: actions/upload-artifact@v4
        with:
          name: release
          path: .
