// Checks threads, interruption and errors.
#include <new>
#include <thread>

#include "check.hpp"
#include "pickands/bootstrap.hpp"

namespace pickands::tests {
namespace {

TEST(every_task_runs_once_and_nested_runs_stay_on_their_thread) {
  std::vector<int> runs(500);
  context.run(runs.size(), 1e6, [&](TaskQueue& outer) {
    const auto own = std::this_thread::get_id();
    for (std::size_t i = 0; outer.next(i);) {
      context.run(4, 1e6, [&](TaskQueue& inner) {
        CHECK(std::this_thread::get_id() == own);
        for (std::size_t j = 0; inner.next(j);) ++runs[i];
      });
    }
  });
  CHECK(runs == std::vector<int>(500, 4));
}

TEST(a_failure_on_another_thread_stops_all_and_reaches_the_caller) {
  const auto caller = std::this_thread::get_id();
  CHECK(throws<std::bad_alloc>([&] {
    context.run(SIZE_MAX, 1e6, [&](TaskQueue& queue) {
      for (std::size_t i = 0; queue.next(i);) {
        if (std::this_thread::get_id() != caller) throw std::bad_alloc();
      }
    });
  }));
}

TEST(the_observer_stops_a_long_call) {
  const Data data(5000, 2, 1e15, context);
  const auto caller = std::this_thread::get_id();
  Context watched(3, simd, [&](double share) {
    CHECK(std::this_thread::get_id() == caller && share < 1);
    if (share > 0) throw std::range_error("stop");
  });
  CHECK(throws<std::range_error>([&] {
    multiplier_test(data.sample(), {}, {1'000'000, 0}, watched);
  }));
}

}  // namespace
}  // namespace pickands::tests
