// Counts and sums over the rows that lie at or below given points.
#include "ranks/orthants.hpp"

#include <cmath>
#include <numeric>

#include "pickands/counting.hpp"
#include "support/sort.hpp"

namespace pickands {

void Counter::run(CountSweep sweep, Context& context) {
  std::fill(bits_.begin(), bits_.end(), 0);
  std::fill(counters_.begin(), counters_.end(), 0);
  sweep.bits = bits_.data();
  sweep.counters = counters_.data();
  sweep.context = &context;
  sweep.check = [](Context* running) { running->check(); };
  context.kernels().count_sweep(sweep);
}

Orthants::Orthants(const std::vector<Margin>& margins, Doubles points, Context& context)
    : margins_(&margins), size_(points.size() / margins.size()), cuts_(points.size()) {
  const std::size_t d = margins.size();
  require(points.size() % d == 0 && size_ <= kMaxRows, "each point needs one value per column");
  require_unit(points, "points must lie in the unit cube");
  for_rows(size_, context, [&](std::size_t q) {
    for (std::size_t j = 0; j < d; ++j) cuts_[q * d + j] = margins[j].count(points[q * d + j]);
  });
  if (d > 2) return;
  const auto order =
      sorted_by(size_, context, [&](std::size_t q) { return std::uint64_t{cut(q, 0)}; });
  queries_.resize(size_);
  for_rows(size_, context, [&](std::size_t i) {
    const std::uint32_t q = order[i].row();
    queries_[i] = {cut(q, 0), cut(q, 1), q};
  });
}

std::size_t Orthants::flag(std::size_t q, std::uint8_t* flags) const {
  const std::size_t rows = cut(q, 0);
  std::fill_n(flags, rows, 1);
  for (std::size_t j = 1; j < margins_->size(); ++j) {
    const std::uint32_t* position = (*margins_)[j].position.data();
    const std::uint32_t limit = cut(q, j);
    for (std::size_t i = 0; i < rows; ++i) flags[i] &= position[i] < limit ? 1 : 0;
  }
  return rows;
}

std::vector<std::uint32_t> Orthants::counts(Context& context) const {
  const std::size_t n = margins_->front().sorted.size();
  std::vector<std::uint32_t> counts(size_);
  if (margins_->size() == 2) {
    CountSweep sweep{};
    sweep.size = n;
    sweep.position = margins_->back().position.data();
    sweep.queries = queries_.data();
    sweep.query_count = size_;
    sweep.answers = counts.data();
    Counter(n).run(sweep, context);
    return counts;
  }
  context.run(size_, real(n), [&](TaskQueue& queue) {
    const Buffer<std::uint8_t> flags(n);
    for (std::size_t q = 0; queue.next(q);) {
      const std::size_t rows = flag(q, flags.data());
      counts[q] = std::accumulate(flags.data(), flags.data() + rows, std::uint32_t{0});
    }
  });
  return counts;
}

void Orthants::sums(const Lanes* weights, Lanes* tree, Lanes* out, Context& context) const {
  const Kernels& kernels = context.kernels();
  const std::size_t n = margins_->front().sorted.size();
  if (margins_->size() > 2) {
    const Buffer<std::uint8_t> flags(n);
    for (std::size_t q = 0; q < size_; ++q) {
      if (n > 4096 || q % 256 == 0) context.check();
      kernels.masked_sum(flags.data(), weights, flag(q, flags.data()), out[q]);
    }
    return;
  }
  for_rows(n + 1, context, [&](std::size_t i) { tree[i] = Lanes{}; });
  const std::uint32_t* position = margins_->back().position.data();
  std::size_t row = 0;
  Lanes total{};
  for_rows(size_, context, [&](std::size_t i) {
    const CountQuery& query = queries_[i];
    for_blocks(query.rows - row, 1 << 15, context, [&](std::size_t begin, std::size_t count) {
      kernels.real_tree.add(tree, n, position + row + begin, weights + row + begin, count, total);
    });
    row = query.rows;
    kernels.real_tree.sum(tree, query.cut, out[query.slot]);
  });
}

std::vector<double> partial_derivatives(const std::vector<Margin>& margins, Doubles points,
                                        Window window, Context& context) {
  const std::size_t d = margins.size();
  const std::size_t m = points.size() / d;
  const double n = real(margins.front().sorted.size());
  const double h = 1 / std::sqrt(n);
  std::vector<double> derivatives(points.size());
  for (std::size_t j = 0; j < d; ++j) {
    const auto moved = [&](std::size_t q, double step) {
      const double margin = window == Window::moved_inward ? std::min(h, 0.5) : 0;
      return std::clamp(std::clamp(points[q * d + j], margin, 1 - margin) + step, 0.0, 1.0);
    };
    const auto counts = [&](double step) {
      std::vector<double> shifted(points.begin(), points.end());
      for_rows(m, context, [&](std::size_t q) { shifted[q * d + j] = moved(q, step); });
      return Orthants(margins, shifted, context).counts(context);
    };
    const auto above = counts(h);
    const auto below = counts(-h);
    for_rows(m, context,
             [&](std::size_t q) { derivatives[q * d + j] = (above[q] - below[q]) / (2 * n * h); });
  }
  return derivatives;
}

std::vector<std::uint32_t> count_below(const Sample& sample, Doubles points, Context& context) {
  const auto margins = margins_of(sample, context);
  return Orthants(margins, points, context).counts(context);
}

}  // namespace pickands
