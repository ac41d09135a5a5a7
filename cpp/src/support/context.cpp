// The threads of one call, its progress and its interruption.
#include "pickands/context.hpp"

#include <condition_variable>
#include <exception>
#include <mutex>
#include <utility>
#include <vector>

#include "kernels/kernels.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

constexpr std::chrono::milliseconds kReportEvery{50};
/// Starting a thread pays only for this much work.
constexpr double kNanosecondsPerThread = 200e3;

/// Unwinds the other threads once one has failed. It never leaves `Context::run`.
struct Stopped : std::exception {};

}  // namespace

bool TaskQueue::next(std::size_t& task) {
  context_.check();
  task = taken_++;
  return task < tasks_;
}

Context::Context(std::size_t workers, Simd simd, Observer observer)
    : workers_(workers),
      kernels_(&kernels_for(simd)),
      observer_(std::move(observer)),
      next_report_(Clock::now() + kReportEvery) {
  require(workers >= 1, "workers must be at least 1");
}

void Context::check() {
  if (stopped_.load(std::memory_order_relaxed)) throw Stopped();
  if (!observer_ || std::this_thread::get_id() != owner_ || Clock::now() < next_report_) return;
  observer_(expected_ == 0 ? 0.0 : real(done_) / real(expected_));
  next_report_ = Clock::now() + kReportEvery;
}

void Context::run(std::size_t tasks, double nanoseconds,
                  const std::function<void(TaskQueue&)>& work) {
  if (tasks == 0) return;
  TaskQueue queue(*this, tasks);
  const double worth = real(tasks) * nanoseconds / kNanosecondsPerThread;
  const auto threads = static_cast<std::size_t>(std::min(real(std::min(workers_, tasks)), worth));
  if (threads <= 1 || parallel_) {
    work(queue);
  } else {
    run_threads(threads, [&] { work(queue); });
  }
}

void Context::run_threads(std::size_t threads, const std::function<void()>& work) {
  std::mutex mutex;
  std::condition_variable changed;
  std::exception_ptr failure;
  std::size_t finished = 0;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex);
      if (!failure) failure = std::current_exception();
      stopped_ = true;
    }
  };

  std::vector<std::thread> helpers;
  helpers.reserve(threads - 1);
  parallel_ = true;
  while (helpers.size() + 1 < threads) {
    try {
      helpers.emplace_back([&] {
        // The C++ runtime allocates a thread's exception state on first use and aborts if it
        // cannot. Touch it now, before the work has used up the memory.
        const volatile int pending = std::uncaught_exceptions();
        static_cast<void>(pending);
        attempt(work);
        const std::lock_guard<std::mutex> lock(mutex);
        ++finished;
        changed.notify_one();
      });
    } catch (const std::exception&) {
      break;  // The system grants no more threads; fewer give the same result.
    }
  }
  attempt(work);
  const auto all_finished = [&] {
    std::unique_lock<std::mutex> lock(mutex);
    return changed.wait_for(lock, kReportEvery, [&] { return finished == helpers.size(); });
  };
  while (!all_finished()) attempt([&] { check(); });
  for (std::thread& helper : helpers) helper.join();
  parallel_ = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace pickands
