#!/usr/bin/env bash
# Installs the package outside the checkout, from `npm pack` (the working tree) and from a git URL (the last commit),
# and runs the main job in each. Needs socat.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Where no prebuilt SQLite can be fetched, it is compiled three times. Its speed is not what is checked here.
export CFLAGS=-O0 CXXFLAGS=-O0

version_of() { node -p "require('./node_modules/$1/package.json').version"; }
consumer_tools=("typescript@$(version_of typescript)" "@types/node@$(version_of @types/node)")

install_into() {
  mkdir "$work/$1"
  cd "$work/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install "$2" "${consumer_tools[@]}" >install.log 2>&1 || {
    cat install.log >&2
    echo "FAILED: npm install $2" >&2
    return 1
  }
}

npm pack --silent --pack-destination "$work" >/dev/null
echo 'Installing from the packed archive and from the git URL'
install_into pack "$work"/gsmr-monitor-*.tgz &
pack=$!
install_into git "git+file://$checkout#$(git rev-parse HEAD)" &
git=$!
status=0
wait "$pack" || status=1
wait "$git" || status=1
((status == 0)) || exit 1

for kind in pack git; do
  echo "Installed from $kind:"
  node_modules/.bin/tsx scripts/check-install.ts "$work/$kind" || status=1
done
exit "$status"
