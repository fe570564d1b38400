#!/usr/bin/env bash
# Windows' own Python under Wine, with fleetrel's wheel and the tests' libraries: tools/wine.sh -m pytest
# It needs micromamba, and Debian's wine, wine64 and binutils-mingw-w64-x86-64. All else is put in build/windows.
set -euo pipefail
root=$(realpath "$(dirname "$0")/..")
home=$root/build/windows
windows_home=Z:${home//\//\\}
export WINEPREFIX=$home/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=;ucrtbase=n,b"
export WINEPATH="$windows_home\\python;$windows_home\\python\\Library\\bin"
unset OPENBLAS_CORETYPE PYTHONPATH PYTHONDONTWRITEBYTECODE

install() {
    "${PYTHON:-python3}" -m pip install --quiet --upgrade --target "$home/python/Lib/site-packages" \
        --platform win_amd64 --python-version 3.11 --only-binary :all: --no-compile "$@"
}

if [ "$root/pyproject.toml" -nt "$home/ready" ]; then
    rm -rf "$home"
    # Later Pythons call CopyFile2, which Wine 8 lacks.
    micromamba create --quiet --yes --prefix "$home/python" --platform win-64 --channel conda-forge python=3.11
    install "$root[test]" colorama # pip judges markers for this system, and so leaves colorama out
    winecfg -v win10 2>/dev/null
    # Extensions written in Rust take their random numbers from a library that Wine 8 lacks.
    printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$home/random.def"
    x86_64-w64-mingw32-ld --shared --entry 0 "$home/random.def" \
        -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
    touch "$home/ready"
fi
install --no-deps "$root"

# Under Wine, Python's standard streams must be pipes.
true | wine "$home/python/python.exe" "$@" 2>&1 | cat
