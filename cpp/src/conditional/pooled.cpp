// Pools the conditional models of all columns in one weighted sample with uniform margins.
#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "conditional/blocks.hpp"
#include "kernels/kernels.hpp"

namespace pickands {
namespace {

/// Ranks are tabulated at this many nodes to a unit of the Laplace scale, so far below a threshold
/// and so far above it.
constexpr double kPerUnit = 8;
constexpr std::size_t kBelow = 128, kAbove = 512;
constexpr double kTop = kBelow + kAbove - 1;

double laplace_survival(double x) { return x < 0 ? 1 - std::exp(x) / 2 : std::exp(-x) / 2; }

/// What all models share.
class Plan {
 public:
  Plan(const Extrapolation& given, const BlockWeights& resamples)
      : rows(given),
        models(resamples),
        d(given.thresholds.size()),
        n(given.x.size()),
        count(conditional::resamples_of(resamples, n)) {
    require(d >= 2 && rows.starts.size() == d + 2 && rows.starts[0] == 0 &&
                rows.starts[d + 1] == n && std::is_sorted(rows.starts.begin(), rows.starts.end()),
            "the offsets must rise through the rows");
    require(rows.observed.size() == n && rows.masses.size() == n && rows.y.size() == d * n,
            "the rows must have one length");
    require(rows.parameters.empty() || rows.parameters.size() == 2 * d * d * count,
            "each model needs two parameters for each pair of columns");
    for (std::size_t i = 0; i < rows.starts[d] && !rows.parameters.empty(); ++i) {
      logs.push_back(std::log(rows.observed[i] / rows.x[i]));
    }
    for (const double threshold : rows.thresholds) {
      const double rate = laplace_survival(threshold);
      for (std::size_t node = 0; node < kBelow; ++node) {
        const double value = threshold - real(kBelow - node) / kPerUnit;
        body.push_back((laplace_survival(value) - rate) / (1 - rate));
      }
    }
  }

  Extrapolation rows;
  BlockWeights models;
  std::size_t d, n, count;
  /// The logarithm of the observed conditioning value over the new one.
  std::vector<double> logs;
  /// For each column and node under its threshold, the share of the body that is higher.
  std::vector<double> body;
};

/// One model's rows at a time.
class Pool {
 public:
  Pool(const Plan& plan, Context& context)
      : depths(plan.d * plan.n), weights(plan.n), plan_(plan), context_(context), work_(plan.n) {}

  void make(std::size_t model) {
    for (std::size_t k = 0; k < plan_.d; ++k) excesses(model, k);
    weigh(plan_.models.weights.data() + model * plan_.models.count);
    for (std::size_t k = 0; k < plan_.d; ++k) rank(k);
  }

  std::vector<double> depths, weights;

 private:
  void excesses(std::size_t model, std::size_t k) {
    const Extrapolation& rows = plan_.rows;
    const double* y = rows.y.data() + k * plan_.n;
    const double threshold = rows.thresholds[k];
    double* out = depths.data() + k * plan_.n;
    std::size_t done = 0;
    for (std::size_t j = 0; j < plan_.d && !rows.parameters.empty(); ++j) {
      const double* own = rows.parameters.data() + 2 * ((model * plan_.d + j) * plan_.d + k);
      const double a = own[0];
      const std::size_t end = rows.starts[j + 1];
      context_.kernels().decay(plan_.logs.data() + done, end - done, own[1], out + done);
      for (; done < end; ++done) {
        out[done] = a * rows.x[done] + out[done] * (y[done] - a * rows.observed[done]) - threshold;
      }
    }
    for (; done < plan_.n; ++done) out[done] = y[done] - threshold;
    context_.check();
  }

  void weigh(const double* of_blocks) {
    const Extrapolation& rows = plan_.rows;
    const std::size_t high = rows.starts[plan_.d];
    std::fill(weights.begin(), weights.end(), 0.0);
    for (std::size_t k = 0; k < plan_.d; ++k) {
      const double* excess = depths.data() + k * plan_.n;
      double* terms = work_.data();
      for (std::size_t i = 0; i < high; ++i) terms[i] = excess[i] < 600 ? excess[i] : 600;
      context_.kernels().decay(terms, high, -1, terms);
      double* sums = weights.data();
      for (std::size_t i = 0; i < high; ++i) {
        const double term = terms[i];
        sums[i] += term > 1 ? term : 0;
      }
    }
    for (std::size_t j = 0; j < plan_.d; ++j) {
      const std::size_t begin = rows.starts[j];
      context_.kernels().decay(depths.data() + j * plan_.n + begin, rows.starts[j + 1] - begin, -1,
                               work_.data() + begin);
    }
    double tail = 0;
    double ordinary = 0;
    for (std::size_t i = 0; i < plan_.n; ++i) {
      const double share = i < high ? work_[i] / std::max(weights[i], work_[i]) : 1;
      weights[i] = share * rows.masses[i] * of_blocks[plan_.models.blocks[i]];
      (i < high ? tail : ordinary) += weights[i];
    }
    for (std::size_t i = high; i < plan_.n; ++i) weights[i] *= std::max(1 - tail, 0.0) / ordinary;
  }

  /// Turns a column's excesses into depths. Under the threshold its chances are only stretched to
  /// meet those above, so that ordinary values stay what the record shows.
  void rank(std::size_t k) {
    double* values = depths.data() + k * plan_.n;
    table_.assign(kBelow + kAbove + 1, 0.0);
    // Half the rows lie on either side of the threshold, so no loop here branches on that.
    double greatest = kBelow;
    for (std::size_t i = 0; i < plan_.n; ++i) {
      const double place = values[i] * kPerUnit + kBelow;
      values[i] = place > 0 ? place : 0;  // A NaN takes the lowest place too.
    }
    for (std::size_t i = 0; i < plan_.n; ++i) values[i] = values[i] < kTop ? values[i] : kTop;
    for (std::size_t i = 0; i < plan_.n; ++i) {
      // A row that is exactly at the threshold does not exceed it.
      table_[static_cast<std::size_t>(static_cast<int>(values[i] - 1e-9))] += weights[i];
      greatest = values[i] > greatest ? values[i] : greatest;
    }
    const auto last = static_cast<std::size_t>(greatest);
    for (std::size_t node = last; node-- > kBelow;) table_[node] += table_[node + 1];
    const double rate = std::min(table_[kBelow], 0.99);
    for (std::size_t node = 0; node < kBelow; ++node) {
      table_[node] = rate + (1 - rate) * plan_.body[k * kBelow + node];
    }
    for (std::size_t node = kBelow; node <= last; ++node) {
      table_[node] = std::clamp(table_[node], 1e-300, std::max(rate, 1e-300));
    }
    context_.kernels().negative_log(table_.data(), last + 1);
    table_[last + 1] = table_[last] + 1;
    for (std::size_t i = 0; i < plan_.n; ++i) {
      const auto node = static_cast<std::uint32_t>(values[i]);
      values[i] = table_[node] + (values[i] - node) * (table_[node + 1] - table_[node]);
    }
    context_.check();
  }

  const Plan& plan_;
  Context& context_;
  std::vector<double> work_, table_;
};

/// Calls use(model, pool) for each model.
template <class Use>
void for_models(const Plan& plan, Context& context, const Use& use) {
  context.expect(plan.count);
  context.run(plan.count, 10.0 * real(plan.n * plan.d), [&](TaskQueue& queue) {
    Pool pool(plan, context);
    for (std::size_t model = 0; queue.next(model);) {
      pool.make(model);
      use(model, pool);
      context.advance();
    }
  });
}

}  // namespace

PooledRows pooled_rows(const Extrapolation& rows, const BlockWeights& models, Context& context) {
  const Plan plan(rows, models);
  PooledRows found{std::vector<double>(plan.count * plan.d * plan.n),
                   std::vector<double>(plan.count * plan.n)};
  for_models(plan, context, [&](std::size_t model, const Pool& pool) {
    std::copy(pool.depths.begin(), pool.depths.end(),
              found.depths.data() + model * plan.d * plan.n);
    std::copy(pool.weights.begin(), pool.weights.end(), found.weights.data() + model * plan.n);
  });
  return found;
}

std::vector<double> pooled_counts(const Extrapolation& rows, const BlockWeights& models,
                                  Doubles levels, Context& context) {
  const Plan plan(rows, models);
  const std::size_t d = plan.d;
  const std::size_t n = plan.n;
  require(plan.count > 0 && levels.size() % (plan.count * d) == 0,
          "each model needs a level for each event and column");
  const std::size_t events = levels.size() / (plan.count * d);
  std::vector<double> found(levels.size());
  for_models(plan, context, [&](std::size_t model, const Pool& pool) {
    std::vector<double> passed(n);
    for (std::size_t event = model * events; event < (model + 1) * events; ++event) {
      std::fill(passed.begin(), passed.end(), 0.0);
      for (std::size_t k = 0; k < d; ++k) {
        const double level = levels[event * d + k];
        const double* depths = pool.depths.data() + k * n;
        for (std::size_t i = 0; i < n; ++i) passed[i] += depths[i] >= level ? 1.0 : 0.0;
      }
      std::vector<double> exactly(d + 1);
      for (std::size_t i = 0; i < n; ++i) {
        exactly[static_cast<std::uint32_t>(passed[i])] += pool.weights[i];
      }
      double sum = 0;
      for (std::size_t k = d; k > 0; --k) found[event * d + k - 1] = sum += exactly[k];
      context.check();
    }
  });
  return found;
}

std::vector<double> pooled_table(const Extrapolation& rows, const BlockWeights& models,
                                 Doubles depths, Context& context) {
  const Plan plan(rows, models);
  const std::size_t size = depths.size();
  require(plan.d == 2 && size > 0 && std::is_sorted(depths.begin(), depths.end()),
          "a table needs two columns, and rising depths");
  std::vector<double> found(plan.count * size * size);
  for_models(plan, context, [&](std::size_t model, const Pool& pool) {
    double* table = found.data() + model * size * size;
    // The rows come in the order of a conditioning value, so the last cell is a good first guess.
    std::array<std::size_t, 2> cells{};
    for (std::size_t i = 0; i < plan.n; ++i) {
      if (std::min(pool.depths[i], pool.depths[plan.n + i]) < depths[0]) continue;
      for (std::size_t k = 0; k < 2; ++k) {
        const double depth = pool.depths[k * plan.n + i];
        while (depth < depths[cells[k]]) --cells[k];
        while (cells[k] + 1 < size && depth >= depths[cells[k] + 1]) ++cells[k];
      }
      table[cells[0] * size + cells[1]] += pool.weights[i];
    }
    for (std::size_t row = size; row-- > 0;) {
      double sum = 0;
      for (std::size_t at = (row + 1) * size; at-- > row * size;) {
        sum += table[at];
        table[at] = sum + (row + 1 < size ? table[at + size] : 0);
      }
    }
  });
  return found;
}

}  // namespace pickands
