// Runs every check.
#include <cstdio>
#include <utility>

#include "check.hpp"

namespace pickands::tests {
namespace {

std::vector<std::pair<const char*, Test>>& all_tests() {
  static std::vector<std::pair<const char*, Test>> tests;
  return tests;
}

}  // namespace

bool add_test(const char* name, Test test) {
  all_tests().emplace_back(name, test);
  return true;
}

}  // namespace pickands::tests

int main() {
  using pickands::Simd;
  int passed = 0;
  int failed = 0;
  for (const Simd simd : {Simd::baseline, Simd::avx2}) {
    if (!pickands::supported(simd)) continue;
    const char* const set = simd == Simd::avx2 ? "avx2" : "baseline";
    std::printf("instruction set: %s\n", set);
    for (const auto& [name, test] : pickands::tests::all_tests()) {
      try {
        pickands::Context context(3, simd);
        test(context, simd);
        ++passed;
      } catch (const std::exception& error) {
        std::printf("%s (%s): %s\n", name, set, error.what());
        ++failed;
      }
    }
  }
  std::printf("core: %d passed, %d failed\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}
