#!/bin/sh
# Fails if proto/ breaks a contract of the newest release tag. Before the first tag, it compares with HEAD's parent.
set -eu
cd "$(dirname "$0")/.."

base=$(git describe --tags --abbrev=0 --match 'v[0-9]*' 2>/dev/null || git rev-parse -q --verify 'HEAD^' 2>/dev/null || true)
if [ -z "$base" ] || ! git cat-file -e "$base:./proto" 2>/dev/null; then
  echo 'buf breaking: this checkout has no earlier contracts to compare with' >&2
  exit 0
fi

earlier=$(mktemp -d)
trap 'rm -rf "$earlier"' EXIT
git archive "$base" buf.yaml proto | tar -x -C "$earlier"
node_modules/.bin/buf breaking --against "$earlier"
