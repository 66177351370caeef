#!/bin/sh
# Builds an earlier release in .releases/VERSION, once. Usage: scripts/build-release.sh VERSION COMMIT
set -eu
cd "$(dirname "$0")/.."

folder=.releases/$1
[ -f "$folder/dist/.built" ] && exit 0
if ! git cat-file -e "$2^{commit}" 2>/dev/null; then
  echo "This clone lacks commit $2, which is release $1. Run: git fetch --unshallow" >&2
  exit 1
fi

rm -rf "$folder"
mkdir -p "$folder"
git archive "$2" | tar -x -C "$folder"
make -C "$folder" build
