#!/bin/sh
# Builds both images with buildah and runs jobs in them. It needs root, and Debian's and npm's packages, but no container
# engine and no image registry: the base is made with debootstrap and this machine's Node.js.
set -eu
cd "$(dirname "$0")/.."
[ "$(id -u)" = 0 ] || { echo 'debootstrap needs root. Run: sudo make image-test' >&2; exit 1; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export BUILDAH_ISOLATION=chroot
buildah() { command buildah --root "$work/images" --runroot "$work/run" --storage-driver vfs "$@"; }

mirror=${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' | grep -v security | head -n 1)}
base=$(buildah from scratch)
root=$(buildah mount "$base")
debootstrap --variant=minbase --include=ca-certificates,libatomic1 bookworm "$root" "$mirror" > "$work/debootstrap.log" ||
  { tail "$work/debootstrap.log" >&2; exit 1; }
cp "$(node -p process.execPath)" "$root/usr/local/bin/node"
cp -R "$(dirname "$(readlink -f "$(command -v npm)")")/.." "$root/usr/local/lib/npm"
ln -s ../lib/npm/bin/npm-cli.js "$root/usr/local/bin/npm"

# The builds get their packages from where this machine does.
cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/machine.crt"
echo 'Acquire::https::CaInfo "/etc/ssl/machine.crt";' > "$root/etc/apt/apt.conf.d/50machine"
apt-config dump Acquire::http Acquire::https | grep -i proxy >> "$root/etc/apt/apt.conf.d/50machine" || true
buildah config --env "npm_config_registry=$(npm config get registry)" --env npm_config_cafile=/etc/ssl/machine.crt "$base"
buildah commit --quiet --rm "$base" opsframe-base > /dev/null

check() {
  target=$1 deck=$2 expected=$3
  buildah build --quiet --build-arg BASE=localhost/opsframe-base --target "$target" --tag "opsframe-$target" .
  container=$(buildah from "localhost/opsframe-$target")
  listing=$(buildah run "$container" -- tini -s -- sh -c \
    '[ "$(id -u)" != 0 ] && opsframe up --detach && { opsframe submit --wait "$0"; status=$?; opsframe down; exit $status; }' "$deck")
  echo "$listing" | grep -q "$expected" || { echo "$listing" >&2; exit 1; }
  echo "The $target image ran $deck as a user who is not root."
  buildah rm "$container" > /dev/null
}

check runtime /opt/opsframe/examples/hello.jcl 'EOJ HELLO MAX.RETURN CODE=0000'
check partition /opt/opsframe/examples/payroll/night.jcl 'MAX.RETURN CODE=0000'
