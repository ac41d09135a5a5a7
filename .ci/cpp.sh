# The steps of .ci/run that check the C++ core by itself.

# Configures and builds in a folder of the first argument's name; the rest go to CMake.
build_core() {
  local folder=$work/$1
  shift
  cmake -S . -B "$folder" -DPICKANDS_TESTS=ON "$@" >/dev/null
  cmake --build "$folder" >"$folder/log" || { cat "$folder/log"; return 1; }
}

step_tidy() {
  cmake -S . -B "$work/tidy" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON -DPICKANDS_PYTHON=ON \
    -DPICKANDS_TESTS=ON -DPICKANDS_BENCH=ON -Dpybind11_DIR="$(python -m pybind11 --cmakedir)" >/dev/null
  # The bindings are compiled, and so checked, as one file.
  { git ls-files '*.cpp' ':!cpp/bindings'; ls "$work"/tidy/cpp/bindings/CMakeFiles/_core.dir/Unity/*.cxx; } |
    xargs -n 1 -P "$(nproc)" clang-tidy --quiet --config-file .clang-tidy -p "$work/tidy" \
      2> >(grep -v 'warnings generated' >&2)
}

step_sanitizers() {
  local flags="-O1 -g1 -fno-sanitize-recover=all"
  build_core address -DCMAKE_BUILD_TYPE=None \
    -DCMAKE_CXX_FLAGS="$flags -D_GLIBCXX_ASSERTIONS -fsanitize=address,undefined,float-cast-overflow"
  build_core thread -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="$flags -fsanitize=thread"
  # The sanitizers of older compilers cannot run under the address randomisation of newer kernels.
  setarch -R "$work/address/cpp/tests/pickands_tests"
  setarch -R "$work/thread/cpp/tests/pickands_tests"
}

step_other_processors() {
  build_core arm -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
    -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ -DCMAKE_EXE_LINKER_FLAGS=-static
  qemu-aarch64 "$work/arm/cpp/tests/pickands_tests"
}

# Apple's compiler is Clang with libc++.
step_clang() {
  build_core clang -DPICKANDS_STRICT=ON -DCMAKE_CXX_COMPILER=clang++ -DCMAKE_CXX_FLAGS=-stdlib=libc++
  "$work/clang/cpp/tests/pickands_tests"
  # Once more with the loops that MSVC gets, which has none of GCC's extensions. The second flag
  # keeps glibc from using them.
  build_core clang -DPICKANDS_KERNEL_FLAGS="-fgnuc-version=0;-U__OPTIMIZE__"
  "$work/clang/cpp/tests/pickands_tests"
}

step_windows() {
  build_core windows -DPICKANDS_STRICT=ON -DCMAKE_SYSTEM_NAME=Windows \
    -DCMAKE_CXX_COMPILER=x86_64-w64-mingw32-g++-posix
  (
    export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml,winemenubuilder.exe="
    trap 'wineserver --wait' EXIT
    wine "$work/windows/cpp/tests/pickands_tests.exe"
  )
}

step_library() {
  build_core native -DPICKANDS_STRICT=ON -DPICKANDS_BENCH=ON
  "$work/native/cpp/tests/pickands_tests" | tee "$work/native/printed"
  if grep -qw avx2 /proc/cpuinfo; then grep -q "set: avx2" "$work/native/printed"; fi
  if [[ $(uname -m) == x86_64 ]]; then
    # Code that the linker may share between objects must not come from the AVX2 one.
    local symbols
    symbols=$(nm "$work/native/cpp/CMakeFiles/pickands_avx2.dir/src/kernels/kernels.cpp.o")
    if grep ' W ' <<<"$symbols"; then return 1; fi
    qemu-x86_64 -cpu core2duo "$work/native/cpp/tests/pickands_tests"
  fi
  cmake --install "$work/native" --prefix "$work/prefix" >/dev/null
  cmake -S examples/cpp -B "$work/example" -DCMAKE_PREFIX_PATH="$work/prefix" >/dev/null
  cmake --build "$work/example" >/dev/null
  "$work/example/example" >"$work/example/printed"
  grep "raw A(0.5) = 0.62465975" "$work/example/printed"
  grep "p = 0.480 from 24 resamples" "$work/example/printed"
}
