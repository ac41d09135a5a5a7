# The steps of .ci/run that check the Python package.

# The core is built from several copies of the same source. With the build folder inside each copy,
# the paths agree, and only the first need compile it.
export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_DIR="$work/ccache" CCACHE_BASEDIR=/
export SKBUILD_BUILD_DIR=build/ci CMAKE_GENERATOR=Ninja

# The command that follows "# Test" in the README.
step_tests() {
  local command
  command=$(grep -A1 '^# Test' README.md | tail -n 1)
  [[ $command == *pytest* ]]
  bash -ec "$command"
}

step_lint() {
  pip show pytest >/dev/null 2>&1 || pip install ".[test]"
  pip install scipy-stubs types-openpyxl
  ruff check .
  ruff format --check .
  mypy --cache-dir "$work/mypy"
  git ls-files -z '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
}

# The workflow and cibuildwheel's settings, as far as they can be checked without running them.
step_workflows() {
  local platform
  pip install "$(grep -o 'cibuildwheel==[0-9.]*' .github/workflows/wheels.yml)"
  for platform in linux macos windows; do
    cibuildwheel --platform "$platform" --print-build-identifiers | xargs | grep cp310
  done
  if command -v actionlint >/dev/null; then
    actionlint
  elif command -v micromamba >/dev/null; then
    micromamba create -qy -p "$work/actionlint" --override-channels -c conda-forge "actionlint=1.7"
    "$work/actionlint/bin/actionlint"
  elif [[ -z ${CI-} ]]; then
    echo "The workflow was NOT checked: install actionlint, or micromamba to fetch it." >&2
  else
    echo "Checking the workflow needs actionlint, or micromamba to fetch it." >&2
    return 1
  fi
}

step_manual() {
  pip install "mkdocs>=1.6,<2" mkdocs-material "mkdocstrings[python]"
  mkdocs build --strict --site-dir "$work/site"
}

# Installs the arguments in a new environment outside the checkout, and runs the main job there.
install_and_run() {
  local environment=$work/$1
  shift
  python -m venv --without-pip "$environment"
  (cd "$work" && pip --python "$environment/bin/python" install --no-compile "$@")
  (cd "$work" && "$environment/bin/pickands" --example --json) | python -c '
import json, sys
found = json.load(sys.stdin)
low, high = found["tail_dependence_interval"]
assert found["n"] == 80 and low < found["tail_dependence"] < high and found["test"]["pvalue"] > 0'
}

step_packages() {
  python -m build --sdist --outdir "$work/dist" . >/dev/null
  install_and_run from-sdist "$work"/dist/*.tar.gz
  install_and_run from-git "git+file://$root"
  repaired_wheel
  install_and_run from-wheel "$work"/wheelhouse/*manylinux*.whl
  if grep -qw avx2 /proc/cpuinfo; then
    "$work/from-wheel/bin/python" -c "import pickands; pickands.show_config()" | grep "use: avx2"
  fi
}

repaired_wheel() {
  [[ -d $work/wheelhouse ]] && return
  pip wheel --no-deps --wheel-dir "$work/dist" .
  auditwheel repair --wheel-dir "$work/wheelhouse" "$work"/dist/*.whl
}

# The lower bounds in pyproject.toml, on the tests that lean on NumPy, SciPy and narwhals.
step_oldest() {
  local pins
  repaired_wheel
  read -ra pins < <(grep -A1 '^dependencies' pyproject.toml | grep -o '[a-z-]*>=[0-9.]*' | sed 's/>=/==/' | xargs)
  install_and_run oldest "$work"/wheelhouse/*.whl "${pins[@]}" \
    pytest pytest-xdist hypothesis mpmath matplotlib "pandas<2.2" polars "pyarrow<17"
  "$work/oldest/bin/python" -m pytest -q -n 2 \
    tests/package/test_rules.py tests/{data,margins} tests/base/test_results.py
}
