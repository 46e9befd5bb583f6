# shellcheck shell=bash
# Installs what a script needs and the machine lacks. Source it from the project's root.

# need PACKAGE...: Debian packages. Elsewhere it only names them.
need() {
    local package missing=() as_root=()
    if ! command -v apt-get >/dev/null; then
        echo "This needs the equivalents of Debian's packages: $*" >&2
        return
    fi
    for package in "$@"; do
        if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
            missing+=("$package")
        fi
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || as_root=(sudo)
    echo "Installing what is missing: ${missing[*]}" >&2
    "${as_root[@]}" apt-get -qq update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get -qq -o DPkg::Lock::Timeout=120 install --no-install-recommends "${missing[@]}" >/dev/null
}

# What cargo needs in order to compile the bundled GMP, MPFR and MPC.
need_build_tools() {
    if ! command -v cargo >/dev/null; then
        echo "This needs Rust 1.89 or later: see https://rustup.rs" >&2
        exit 2
    fi
    need gcc libc6-dev make m4 diffutils
}

# need_environment NAME FILE: puts the Python packages of FILE in target/NAME, and that on the PATH.
need_environment() {
    local home=$PWD/target/$1
    if ! cmp -s "$2" "$home/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || need python3-venv
        echo "Installing the packages of $2 in target/$1" >&2
        python3 -m venv "$home"
        "$home/bin/pip" install --quiet --disable-pip-version-check -r "$2"
        cp "$2" "$home/requirements.txt"
    fi
    PATH=$home/bin:$PATH
}

need_python_tools() {
    need_environment python scripts/requirements.txt
}

# What builds and tests the Python package. It is kept apart, since with gmpy2 at hand the Python
# verifier's mpmath would run on GMP.
need_package_tools() {
    need_environment package-tools prover/python/requirements.txt
}
