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

# Puts the Python packages of scripts/requirements.txt in target/python, and that on the PATH.
need_python_tools() {
    local home=$PWD/target/python
    if ! cmp -s scripts/requirements.txt "$home/requirements.txt"; then
        python3 -c 'import ensurepip' 2>/dev/null || need python3-venv
        echo "Installing the packages of scripts/requirements.txt in target/python" >&2
        python3 -m venv "$home"
        "$home/bin/pip" install --quiet --disable-pip-version-check -r scripts/requirements.txt
        cp scripts/requirements.txt "$home"
    fi
    PATH=$home/bin:$PATH
}
