# Builds and tests a binary on each platform, and packs them all into one tarball. A version tag also publishes it,
# as a trusted publisher: docs/architecture.md says how that is set up.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Debian 12, whose libstdc++ is old enough to be linked for the glibc floor. It builds x64, arm64 and wasm/.
  glibc:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      # Publishing waits for this job.
      - if: github.ref_type == 'tag'
        run: node scripts/check-tag.mjs "$GITHUB_REF_NAME"
      - run: git config --global --add safe.directory '*'
      # The jobs below try Windows, musl and macOS on the real thing.
      - run: bash .ci/run lint unit wasm wasm_files integration tidy address thread clang binaries package
      - uses: actions/upload-artifact@v4
        with: { name: wasm, path: wasm, if-no-files-found: error }
      - uses: actions/upload-artifact@v4
        with: { name: binaries-glibc, path: prebuilds, if-no-files-found: error }

  # The cross-compiled binary, on a real arm64 CPU.
  glibc-arm64:
    needs: glibc
    runs-on: ubuntu-24.04-arm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - uses: actions/download-artifact@v4
        with: { name: binaries-glibc, path: prebuilds }
      - run: npm ci --ignore-scripts
      - run: npm run prepare
      - run: npm run test:built

  # In Docker by hand, because actions written in JavaScript do not run in an Alpine container on arm64.
  musl:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - run: >-
          docker run --rm -v "$PWD:/deblur" -w /deblur node:22-alpine sh -ec '
          apk add --no-cache bash g++ make python3 util-linux-misc;
          npm run build:binaries;
          npm run prepare;
          npm run test:built'
      - uses: actions/upload-artifact@v4
        with: { name: "binaries-musl-${{ matrix.os }}", path: prebuilds, if-no-files-found: error }

  others:
    strategy:
      fail-fast: false
      matrix:
        # Later Windows images have only Visual Studio 2026, which the node-gyp of Node 22's npm cannot find.
        os: [macos-latest, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm run build:binaries
      - run: npm run prepare
      - run: npm run test:built
      - uses: actions/upload-artifact@v4
        with: { name: "binaries-${{ matrix.os }}", path: prebuilds, if-no-files-found: error }

  pack:
    needs: [glibc-arm64, musl, others]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 24 }
      - uses: actions/download-artifact@v4
        with: { pattern: binaries-*, merge-multiple: true, path: prebuilds }
      - uses: actions/download-artifact@v4
        with: { name: wasm, path: wasm }
      - run: npm ci --ignore-scripts
      - run: npm run prepare
      # Provenance is refused unless this names the repository in which the workflow runs.
      - run: npm pkg set repository.type=git "repository.url=git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git"
      # Without scripts, or packing would build the Linux binaries again.
      - run: npm pack --ignore-scripts
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "*.tgz", if-no-files-found: error }

  # A job of its own, so that no dependency runs where a token can be had.
  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: pack
    runs-on: ubuntu-latest
    permissions:
      id-token: write
    steps:
      # Trusted publishing needs npm 11.5.1 or later, which the latest Node 24 has.
      - uses: actions/setup-node@v4
        with: { node-version: 24, check-latest: true }
      - uses: actions/download-artifact@v4
        with: { name: tarball }
      - run: npm publish ./deblur-*.tgz
