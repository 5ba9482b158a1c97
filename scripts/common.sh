# Shared by the scripts beside it, which run from the top of the project.
# shellcheck shell=bash disable=SC2034

build_packages=(g++ cmake ninja-build ccache ca-certificates libeigen3-dev librandom123-dev libboost-dev
  libmatio-dev libhdf5-dev libzip-dev libexpat1-dev libopenmpi-dev openmpi-bin zlib1g-dev gnuplot-nox)
# CMake fetches any of these that the system lacks, or has too old, and does without Xbyak.
header_packages=(libxsimd-dev libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libfmt-dev libxbyak-dev)
test_packages=(libgtest-dev libgmock-dev librapidcheck-dev libthrust-dev libbenchmark-dev libnlopt-dev
  libnlopt-cxx-dev python3-dev python3-venv git make)

is_installed() { [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed; see docs/install.md." >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Missing: ${missing[*]}. To build without root, see docs/install.md." >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq
  local wanted=()
  for package in "${missing[@]}"; do
    if [[ " ${header_packages[*]} " != *" $package "* ]] || apt_offers "$package"; then wanted+=("$package"); fi
  done
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${wanted[@]}"
}

# Where Debian's NVIDIA packages came before any libGL they hide it, and Octave would break apt.
can_install_octave() { ! is_installed glx-diversions || [[ $(/sbin/ldconfig -p) == *libGL.so.1* ]]; }

apt_offers() { [[ -n $(apt-cache madison "$1" 2>/dev/null) ]]; }

# The newest g++ that the installed nvcc takes.
newest_compiler() {
  local nvcc
  nvcc=$(PATH=${CUDA_HOME:-/none}/bin:$PATH:/usr/local/cuda/bin command -v "${CUDACXX:-nvcc}") || nvcc=true
  case $("$nvcc" --version | sed -n 's/.*release \([0-9.]*\).*/\1/p') in
    12.[0-3]) echo 12 ;;
    12.[4-7]) echo 13 ;;
    12.*) echo 14 ;;
    13.*) echo 15 ;;
    *) echo 99 ;;
  esac
}

# The code needs g++ 12 or later. CMake chooses among those installed.
install_compiler() {
  command -v dpkg-query >/dev/null || return 0
  local newest version
  newest=$(newest_compiler)
  version=$(g++ -dumpversion)
  ((${version%%.*} < 12 || ${version%%.*} > newest)) || return 0
  for ((version = newest > 16 ? 16 : newest; version >= 12; --version)); do
    if command -v "g++-$version" >/dev/null; then return 0; fi
  done
  for ((version = 12; version <= newest && version <= 16; ++version)); do
    if apt_offers "g++-$version"; then
      install_missing "g++-$version"
      return
    fi
  done
}

# A compiler takes up to 2 GiB.
build_jobs() {
  awk -v cores="$(nproc)" '/MemAvailable/ { fit = int($2 / 2e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

# With ccache, the Python package reuses the program's compiled kernels. It is looked for at each
# use, since a first build has only just installed it.
use_ccache() {
  if command -v ccache >/dev/null; then
    export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_CUDA_COMPILER_LAUNCHER=ccache
  fi
}

configure() {
  local folder=$1 generator=()
  shift
  use_ccache
  if [[ ! -f $folder/CMakeCache.txt ]] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
  cmake -S . -B "$folder" "${generator[@]}" "$@"
}

python_environment() {
  [[ -x build/venv/bin/pip ]] || python3 -m venv build/venv
  build/venv/bin/pip install --quiet --disable-pip-version-check "$@"
}

cached() { sed -n "s/^$1:[A-Z]*=//p" build/CMakeCache.txt; }

# It gets the program's compiler and options, without which ccache would find nothing to reuse.
install_python_package() {
  use_ccache
  CXX=$(cached CMAKE_CXX_COMPILER) CMAKE_BUILD_PARALLEL_LEVEL=$(build_jobs) \
    CMAKE_ARGS="-DLUXVEIL_WERROR=$(cached LUXVEIL_WERROR) -DLUXVEIL_CUDA=$(cached LUXVEIL_CUDA) \
      -DLUXVEIL_ARCHIVES=$(cached LUXVEIL_ARCHIVES) -DLUXVEIL_CUDA_RUNTIME=${cuda_runtime:-}" \
    SKBUILD_BUILD_DIR=build/python python_environment . "$@"
}
