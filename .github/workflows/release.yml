# Builds and tests a binary on each platform, and packs them all into one tarball. A version tag also publishes it,
# which needs the secret NPM_TOKEN.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # Debian 12, whose libstdc++ is old enough to be linked for the glibc floor. It builds x64 and arm64.
  glibc:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run all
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
        os: [macos-latest, macos-15-intel, windows-latest]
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
        with: { node-version: 22 }
      - uses: actions/download-artifact@v4
        with: { pattern: binaries-*, merge-multiple: true, path: prebuilds }
      - run: npm ci --ignore-scripts
      - run: npm run prepare
      # Without scripts, or packing would build the Linux binaries again.
      - run: npm pack --ignore-scripts
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "*.tgz" }
      - if: startsWith(github.ref, 'refs/tags/v')
        run: |
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
          npm publish ./deblur-*.tgz
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}
