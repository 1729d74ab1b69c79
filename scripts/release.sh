#!/bin/sh
# Builds this system's release files in dist/, and tries each as a user would.
# Arguments choose among them: wheel, binary, source. The default is the first two.
set -eu
cd "$(dirname "$0")/.."
PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
dist="$PWD/dist"
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch" LICENSE-THIRD-PARTY' EXIT

case "$(uname)" in
    Linux | Darwin) python=${PYTHON:-python3} programs=bin suffix= ;;
    *) python=${PYTHON:-python} programs=Scripts suffix=.exe ;;
esac

fail() { echo "release: $*" >&2; exit 1; }

maturin() {
    if [ ! -d "$scratch/tools" ]; then
        "$python" -m venv "$scratch/tools"
        "$scratch/tools/$programs/python" -m pip install --quiet 'maturin>=1.9.4,<2'
    fi
    "$scratch/tools/$programs/maturin" "$@"
}

# Runs a program outside the checkout, with only the folder $1 on the path: so with no compiler.
alone() (
    cd "$scratch"
    PATH=$1
    shift
    "$@"
)

try_command() {
    [ "$(alone "$1" triphase --version)" = "triphase $version" ] || fail "the version is wrong"
    alone "$1" triphase generate airlift --days 5 -o airlift.mps
    alone "$1" triphase solve airlift.mps --quiet --solution airlift.sol
    alone "$1" triphase check airlift.mps airlift.sol
}

wheel() {
    maturin build --release --locked --compatibility pypi -i "$python" --out "$scratch/wheel"
    "$python" -m venv "$scratch/user"
    user="$scratch/user/$programs"
    alone "$user" python -m pip install --quiet --only-binary :all: "$scratch"/wheel/*.whl
    try_command "$user"
    alone "$user" python -c '
import triphase
answer = triphase.solve("airlift.mps")
assert (answer.status, answer.method) == ("optimal", "multiplier"), answer
assert triphase.linprog([1], [[-1]], [-2]).x == [2]'
    mv "$scratch"/wheel/*.whl "$dist"
}

binary() {
    cargo build --release --locked --package triphase-cli
    name="triphase-$version-$(rustc --print host-tuple)"
    folder="$scratch/$name"
    mkdir -p "$folder/completions"
    cp "${CARGO_TARGET_DIR:-target}/release/triphase$suffix" README.md LICENSE-* "$folder"
    cp -R docs "$folder"
    "$folder/triphase" man -o "$folder/man1"
    for pair in bash:triphase.bash zsh:_triphase fish:triphase.fish powershell:_triphase.ps1; do
        "$folder/triphase" completions "${pair%:*}" >"$folder/completions/${pair#*:}"
    done
    try_command "$folder"
    tar -C "$scratch" -czf "$dist/$name.tar.gz" "$name"
}

if [ "${GITHUB_REF_TYPE:-}" = tag ] && [ "$GITHUB_REF_NAME" != "v$version" ]; then
    fail "the tag is $GITHUB_REF_NAME, but Cargo.toml has version $version"
fi
[ $# -gt 0 ] || set -- wheel binary
mkdir -p "$dist"
"$python" scripts/licences.py >LICENSE-THIRD-PARTY
for kind; do
    case $kind in
        wheel | binary) "$kind" ;;
        source) maturin sdist --out "$dist" ;;
        *) fail "'$kind' is not one of wheel, binary and source" ;;
    esac
done
ls "$dist"
