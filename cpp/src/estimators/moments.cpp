// Finds the means of xi(t) at all t from running sums over the angle.
#include "estimators/moments.hpp"

#include <array>
#include <cmath>

#include "estimators/sectors.hpp"
#include "kernels/kernels.hpp"
#include "ranks/margin.hpp"

namespace pickands {
namespace {

struct SectorSum {
  double rows = 0, first = 0, second = 0;

  void add(const SectorSum& other) {
    rows += other.rows;
    first += other.first;
    second += other.second;
  }
};

/// Adds x and y, or -log x and -log y, of some rows to their sectors.
void add_rows(const Sample& sample, const Sectors& sectors, bool logarithm, std::size_t begin,
              std::size_t count, SectorSum* sums, Context& context) {
  constexpr std::size_t kBlock = 512;
  std::array<double, kBlock> x;
  std::array<double, kBlock> y;
  std::array<double, kBlock> angles;
  for_blocks(count, kBlock, context, [&](std::size_t offset, std::size_t size) {
    exponential_scale(sample, sample.column(0) + begin + offset, size, x.data(), context);
    exponential_scale(sample, sample.column(1) + begin + offset, size, y.data(), context);
    for (std::size_t i = 0; i < size; ++i) angles[i] = angle(x[i], y[i]);
    if (logarithm) {
      context.kernels().negative_log(x.data(), size);
      context.kernels().negative_log(y.data(), size);
    }
    for (std::size_t i = 0; i < size; ++i) sums[sectors(angles[i])].add({1, x[i], y[i]});
  });
}

}  // namespace

std::vector<double> mean_xi(const Sample& sample, Doubles t, bool logarithm, Context& context) {
  const std::size_t n = sample.size();
  const std::size_t width = t.size() + 1;
  const Sectors sectors(t, n);
  // The tasks depend on the sizes alone, so the order of the sums is the same on any threads.
  const std::size_t task_rows = std::max<std::size_t>(1 << 14, 4 * width);
  const std::size_t tasks = blocks_of(n, task_rows);
  std::vector<SectorSum> sums(tasks * width);
  context.run(tasks, 15 * real(task_rows), [&](TaskQueue& queue) {
    for (std::size_t task = 0; queue.next(task);) {
      const std::size_t begin = task * task_rows;
      add_rows(sample, sectors, logarithm, begin, std::min(task_rows, n - begin),
               &sums[task * width], context);
    }
  });
  for (std::size_t task = 1; task < tasks; ++task) {
    for (std::size_t s = 0; s < width; ++s) sums[s].add(sums[task * width + s]);
  }

  const auto branch = [&](double rows, double sum, double weight) {
    if (rows == 0) return 0.0;
    return (logarithm ? -sum - rows * std::log(weight) : sum / weight) / real(n);
  };
  std::vector<double> means(t.size());
  SectorSum below;
  for_rows(t.size(), context, [&](std::size_t j) {
    below.add(sums[j]);
    means[j] = branch(below.rows, below.second, t[j]);
  });
  SectorSum above;
  for_rows(t.size(), context, [&](std::size_t from_end) {
    const std::size_t j = t.size() - 1 - from_end;
    above.add(sums[j + 1]);
    means[j] += branch(above.rows, above.first, 1 - t[j]);
  });
  return means;
}

}  // namespace pickands
