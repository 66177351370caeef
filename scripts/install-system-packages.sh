#!/bin/sh
# Installs the system packages that are missing: those that Opsframe runs on, and with `test` or `image` those of its tests.
set -eu
PATH="$PATH:/usr/local/sbin:/usr/sbin:/sbin"

has() { command -v "$1" >/dev/null 2>&1; }

# The system's Python may not be the first on PATH, and only it sees the system's packages.
has_python_grpc() {
  for python in /usr/bin/python3 python3; do
    "$python" -c 'import grpc, google.protobuf' 2>/dev/null && return 0
  done
  return 1
}

find_missing() {
  missing=
  for program in redis-server nats-server perl; do
    has "$program" || missing="$missing $program"
  done
  if [ "$purpose" = image ]; then
    for program in buildah debootstrap; do has "$program" || missing="$missing $program"; done
  fi
  [ "$purpose" = test ] || return 0
  has kubectl || missing="$missing kubernetes-client"
  has protoc || missing="$missing protobuf-compiler"
  has cobc || missing="$missing gnucobol"
  has regina || missing="$missing regina-rexx"
  has sec || missing="$missing sec"
  has chromium || has chromium-browser || missing="$missing chromium"
  has s3270 || missing="$missing s3270"
  has rg || missing="$missing ripgrep"
  has hetmap || missing="$missing hercules"
  has_python_grpc || missing="$missing python3-grpcio python3-protobuf"
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"
  elif ! has sudo; then return 1
  elif [ -t 0 ]; then sudo "$@"
  else sudo -n "$@"
  fi
}

apt_install() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@"
}

# The lists of names are meant to split into words.
install_missing() {
  renamed=$(echo "$missing" | sed 's/redis-server/redis/')
  if has apt-get; then apt_install $missing 2>/dev/null || { as_root apt-get update -qq && apt_install $missing; }
  elif has dnf; then as_root dnf install -y $renamed
  elif has apk; then as_root apk add $(echo "$renamed" | sed 's/python3-/py3-/g; s/protobuf-compiler/protobuf-dev/')
  elif has pacman; then as_root pacman -S --needed --noconfirm $(echo "$renamed" | sed 's/python3-/python-/g; s/-compiler//')
  elif has brew; then brew install $renamed
  fi
}

purpose=${1:-run}
find_missing
[ -z "$missing" ] && exit 0

echo "Installing$missing" >&2
install_missing >&2 || true

find_missing
[ -z "$missing" ] && exit 0
echo "Install these with your system's package manager, then try again:$missing" >&2
exit 1
