# shellcheck shell=bash
# shellcheck disable=SC2034 # The lists are for the scripts that read this file.
# What the scripts share. They run from the root of the source tree.

build_packages=(
  clang llvm-dev cmake ninja-build
  libabsl-dev libcli11-dev libelf-dev libpugixml-dev
  nlohmann-json3-dev libtomlplusplus-dev
)

# One a line, so that a test's author can add what it needs.
test_packages=(
  autoconf
  catch2
  ccache
  chromium
  clang-format
  clang-tidy-22
  doctest-dev
  flake8
  gdb
  git
  gnuplot-nox
  libbenchmark-dev
  libboost-context-dev
  libboost-dev
  libboost-fiber-dev
  libc++-14-dev
  libc++abi-14-dev
  libclang-rt-22-dev # The headers that clang-tidy needs for <sanitizer/...>.
  libclang-rt-dev
  libconcurrentqueue-dev
  libgmock-dev
  libgomp1
  libgoogle-perftools-dev
  libgtest-dev
  libjemalloc-dev
  libmimalloc-dev
  libomp-dev
  libspdlog-dev
  libtbb-dev
  libuv1-dev
  libzstd-dev
  lld
  llvm
  make
  meson
  mypy
  pkgconf
  python3-psutil
  shellcheck
  time
)

# install_missing PACKAGE...
install_missing() {
  local wanted=("$@") missing=() package as_root=()
  if ! command -v dpkg-query > /dev/null; then
    echo "This is not Debian. Make sure that you have: ${wanted[*]}"
    return
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -Wf '${Status}' "$package" 2> /dev/null) == *"ok installed"* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  echo "Installing missing Debian packages: ${missing[*]}"
  if ((EUID != 0)); then
    if ! command -v sudo > /dev/null; then
      echo "That needs root. As root, run: apt-get install ${missing[*]}" >&2
      exit 2
    fi
    as_root=(sudo)
  fi
  "${as_root[@]}" apt-get update -qq || echo "Going on with the old package lists."
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# build_tree FOLDER [CMAKE_OPTION...]
build_tree() {
  local folder=$1 generator=(-G Ninja)
  shift
  # A tree that exists keeps its generator.
  [[ -f $folder/CMakeCache.txt ]] && generator=()
  cmake -S . -B "$folder" "${generator[@]}" --log-level=WARNING "$@" &&
    cmake --build "$folder" --parallel "$(nproc)"
}
