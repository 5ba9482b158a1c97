# Shared by the scripts beside it, which run from the top of the project.
# shellcheck shell=bash disable=SC2034

build_packages=(g++ cmake ninja-build ccache libeigen3-dev libxsimd-dev librandom123-dev libboost-dev
  libcli11-dev libtomlplusplus-dev nlohmann-json3-dev libfmt-dev libmatio-dev libopenmpi-dev
  openmpi-bin zlib1g-dev gnuplot-nox)
test_packages=(libgtest-dev libgmock-dev librapidcheck-dev libthrust-dev libbenchmark-dev libnlopt-dev
  libnlopt-cxx-dev python3-dev python3-venv git)

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed; see docs/install.md." >&2
    return
  fi
  local missing=() package as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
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
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# A compiler takes up to 2 GiB.
build_jobs() {
  awk -v cores="$(nproc)" '/MemAvailable/ { fit = int($2 / 2e6); print (fit < 1 ? 1 : fit < cores ? fit : cores) }' /proc/meminfo
}

# With ccache, the Python package reuses the program's compiled kernels.
if command -v ccache >/dev/null; then
  export CMAKE_CXX_COMPILER_LAUNCHER=ccache CMAKE_CUDA_COMPILER_LAUNCHER=ccache
fi

configure() {
  local folder=$1 generator=()
  shift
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
  CXX=$(cached CMAKE_CXX_COMPILER) CMAKE_BUILD_PARALLEL_LEVEL=$(build_jobs) \
    CMAKE_ARGS="-DLUXVEIL_WERROR=$(cached LUXVEIL_WERROR) -DLUXVEIL_CUDA=$(cached LUXVEIL_CUDA)" \
    python_environment . "$@"
}
