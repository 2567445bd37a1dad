#!/usr/bin/env bash
# Test on Windows' own Python and wheels, under Wine, on Debian or Ubuntu for x86-64.
#
# What is tested is the last commit, in a clone such as Git for Windows makes. Arguments go to
# pytest in place of "tests lib". Everything is kept in build/windows.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
work=$checkout/build/windows
python_home=$work/python
clone="$work/Düse Ø5"
mkdir -p "$work"

export LC_ALL=C.UTF-8 WINEPREFIX=$work/wine WINEDEBUG=-all
# Use the C library that comes with that Python, and never open Wine's debugger or installers.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe,mscoree,mshtml=d"
export WINEPATH="Z:$python_home;Z:$python_home/Library/bin;Z:$python_home/Scripts"

set_up() {
  if ! command -v micromamba > /dev/null; then
    echo "Windows' Python comes from conda-forge. Install micromamba, and run this again." >&2
    exit 1
  fi
  if ! command -v wine > /dev/null || ! command -v x86_64-w64-mingw32-gcc > /dev/null; then
    as_root=$([ "$(id -u)" = 0 ] || echo sudo)
    $as_root apt-get update -qq
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
      wine wine64 gcc-mingw-w64-x86-64-win32 > /dev/null
  fi
  wine winecfg -v win10
  # Later versions of Python crash in Wine 8, when they ask it about the machine.
  rm -rf "$python_home"
  micromamba create -q -y -p "$python_home" --platform win-64 --override-channels -c conda-forge \
    python=3.11
  # polars takes its random seeds from a library that Wine 8 lacks. An older call does the same.
  x86_64-w64-mingw32-gcc -shared -o "$python_home/bcryptprimitives.dll" -x c - <<'C'
#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE to, SIZE_T size) { return RtlGenRandom(to, size); }
C
  python3 -m venv "$work/uv"
  "$work/uv/bin/pip" install --quiet uv
  install --extra test -r "$checkout/pyproject.toml"
  touch "$work/ready"
}

# pip can only choose wheels for the system that it runs on, whereas uv can for any.
install() {
  "$work/uv/bin/uv" pip install --quiet --python-platform x86_64-pc-windows-msvc \
    --python-version 3.11 --target "$python_home/Lib/site-packages" "$@"
}

# Under Wine, Python starts only if its standard streams are pipes.
python() {
  true | wine "$python_home/python.exe" "$@" 2>&1 | cat
}

[ "$work/ready" -nt "$checkout/pyproject.toml" ] || set_up

rm -rf "$clone"
git clone --quiet --config core.autocrlf=true "$checkout" "$clone"
cd "$clone"
install --no-deps --reinstall .

python -m burstspec report 'data\simulated_*\*.txt' --channel all --workers 2 --out "Meßreihe 1"
for name in index.html summary.csv simulated_jet.00000{1,2,3}_channel-all_report.html; do
  test -s "Meßreihe 1/$name"
done
python -m burstspec figures 01_ --out "Meßreihe 1"
test -s "Meßreihe 1/fig01_burst.png"

[ $# -gt 0 ] || set -- tests lib
python -m pytest -q -n 2 --dist worksteal -m "not slow" "$@"
