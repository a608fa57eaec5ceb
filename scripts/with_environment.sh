#!/usr/bin/env bash
# Usage: with_environment.sh demo|dev|bench COMMAND...
# Sets up a Python environment under .venv, if it is not up to date, and runs COMMAND in it.
set -euo pipefail
cd "$(dirname "$0")/.."
profile=$1
shift

fail() {
  echo "error: $*" >&2
  exit 2
}

# Prints the first working Python among the given versions.
find_python() {
  local version candidate
  for version in "$@"; do
    for candidate in "python$version" python3 "${PYENV_ROOT:-$HOME/.pyenv}/versions/$version".*/bin/python; do
      if "$candidate" -c "import ensurepip, sys; sys.exit('%d.%d' % sys.version_info[:2] != '$version')" 2>/dev/null; then
        echo "$candidate"
        return
      fi
    done
  done
  return 1
}

packages=(-e '.[bags,plot]' -r requirements/compile.txt)
[ "$profile" = demo ] || packages=(-e '.[bags,plot,test]' -r requirements/dev.txt)
[ "$profile" = bench ] && packages+=(-r requirements/bench.txt)
venv_options=()

if [ -n "${ROS_DISTRO:-}" ] && python3 -c 'import rclpy' 2>/dev/null; then
  name=sourced-$ROS_DISTRO
  python=python3
  venv_options=(--system-site-packages)
  # ROS's messages are compiled against the system's NumPy.
  packages+=("numpy==$(python3 -c 'import numpy; print(numpy.__version__)')")
else
  name=${DISTRO:-kilted}
  [ -f "requirements/$name-build.txt" ] || fail "DISTRO is '$name', but must be kilted or jazzy."
  [ "$(uname -sm)" = 'Linux x86_64' ] ||
    fail 'the ROS wheels are for Linux on x86-64 only. Install ROS 2 and source it.'
  # The wheels must not meet another environment's libraries.
  unset _ROS_WHEELS_BOOTSTRAP_COMPLETE LD_LIBRARY_PATH AMENT_PREFIX_PATH
  versions=(3.13 3.12 3.11 3.10)
  [ "$name" = jazzy ] && versions=(3.10 3.11 3.12 3.13)
  python=.venv/$name/bin/python
  [ -x "$python" ] || python=$(find_python "${versions[@]}") ||
    fail 'Python 3.10 to 3.13 with venv is needed. On Ubuntu: sudo apt install python3-venv'
  packages+=(-r "requirements/$name.txt")
  [ "$profile" = demo ] || packages+=(-r "requirements/$name-build.txt")
  if [ "$name" = jazzy ] && "$python" -c 'import sys; sys.exit(sys.version_info[:2] != (3, 10))'; then
    packages+=(-c requirements/oldest.txt)
  fi
fi

venv=$PWD/.venv/$name
state=$( (pwd; cat setup.py pyproject.toml requirements/* scripts/*.* test/stand_in/*/*.* test/stand_in/*/*/*) | cksum)
enough=("$venv/$profile.done" "$venv/bench.done") # each profile holds those before it
[ "$profile" = demo ] && enough+=("$venv/dev.done")
if ! grep -qsxF "$state" "${enough[@]}"; then
  echo "Setting up .venv/$name, which takes a minute or two once." >&2
  if [ ! -x "$venv/bin/pip" ]; then
    "$python" -m venv "${venv_options[@]}" "$venv" ||
      fail 'Python cannot make an environment. On Ubuntu: sudo apt install python3-venv'
  fi
  "$venv/bin/python" -m pip install --quiet --disable-pip-version-check "${packages[@]}" >&2
  if [ "$profile" != demo ] && [ ${#venv_options[@]} = 0 ]; then
    "$venv/bin/python" scripts/build_stand_in.py ||
      fail "the tests' messages did not build. On Ubuntu: sudo apt install g++ python3-dev"
  fi
  echo "$state" >"$venv/$profile.done"
fi

# This returns at once unless the kernel has changed. DGF_PLAIN leaves any compiled one unused.
[ "${DGF_PLAIN:-0}" != 0 ] || "$venv/bin/python" scripts/compile_kernel.py >&2

export PATH=$venv/bin:$PATH ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST
export PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 # a sourced ROS brings plugins for another pytest
exec "$@"
