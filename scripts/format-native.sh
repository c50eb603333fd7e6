#!/usr/bin/env bash
# Formats the C++, or with --check only says what is not formatted.
set -euo pipefail
cd "$(dirname "$0")/.."
if [ "${1:-}" = --check ]; then mode=(--dry-run --Werror); else mode=(-i); fi
find native test/native bench \( -name '*.cpp' -o -name '*.h' -o -name '*.inl' \) -print0 |
  xargs -0 clang-format "${mode[@]}"
