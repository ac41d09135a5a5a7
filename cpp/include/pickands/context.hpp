// How a call runs: its threads, its instruction set and its progress.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <thread>

namespace pickands {

struct Kernels;

/// The instruction sets that the hot loops are compiled for. All give identical results.
enum class Simd : std::uint8_t { baseline, avx2 };

/// Whether this build and this processor can run `simd`.
bool supported(Simd simd);
/// The fastest supported instruction set.
Simd best_simd();

class Context;

/// Hands out the numbers of tasks to the threads of `Context::run`.
class TaskQueue {
 public:
  TaskQueue(Context& context, std::size_t tasks) : context_(context), tasks_(tasks) {}
  /// Takes the next task, or returns false when none is left.
  bool next(std::size_t& task);

 private:
  Context& context_;
  std::size_t tasks_;
  std::atomic<std::size_t> taken_{0};
};

/// How one call runs: its threads, its instruction set, and who may interrupt it.
///
/// Threads live only as long as the call, so nothing is shared between calls or lost in a fork.
/// Use a context from the thread that made it, and make a new one after an exception.
class Context {
 public:
  /// Called about 20 times a second, on the thread that made the context, with the share of the
  /// replicates done. Throwing from it stops the call.
  using Observer = std::function<void(double)>;

  explicit Context(std::size_t workers = 1, Simd simd = best_simd(), Observer observer = {});

  const Kernels& kernels() const { return *kernels_; }
  std::size_t workers() const { return workers_; }

  /// A point at which the call may stop. Cheap, and safe on any of the call's threads.
  void check();

  /// Runs `work` on as many threads as `tasks` of roughly `nanoseconds` each are worth. Inside
  /// another parallel `run`, it stays on the current thread.
  void run(std::size_t tasks, double nanoseconds, const std::function<void(TaskQueue&)>& work);

  /// Announces, and counts, the steps that the observer is told about.
  void expect(std::size_t steps) {
    if (uncounted_ == 0) expected_ += steps;
  }
  void advance(std::size_t steps = 1) {
    if (uncounted_ == 0) done_ += steps;
  }

  /// While one lives, `expect` and `advance` do nothing: the work is part of a larger step.
  class Uncounted {
   public:
    explicit Uncounted(Context& context) : context_(context) { ++context_.uncounted_; }
    Uncounted(const Uncounted&) = delete;
    Uncounted& operator=(const Uncounted&) = delete;
    ~Uncounted() { --context_.uncounted_; }
    /// Counts one of the larger steps.
    void advance_outer() const { ++context_.done_; }

   private:
    Context& context_;
  };

 private:
  using Clock = std::chrono::steady_clock;

  void run_threads(std::size_t threads, const std::function<void()>& work);

  std::size_t workers_;
  const Kernels* kernels_;
  Observer observer_;
  std::thread::id owner_ = std::this_thread::get_id();
  Clock::time_point next_report_;
  bool parallel_ = false;
  std::atomic<bool> stopped_{false};
  std::atomic<std::size_t> expected_{0};
  std::atomic<std::size_t> done_{0};
  std::atomic<std::size_t> uncounted_{0};
};

}  // namespace pickands
