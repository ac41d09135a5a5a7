// The stable tail dependence function of logistic storms. Those of one strength share the powers
// of each point, so a storm costs one root and a product for each column.
#include <cmath>
#include <numeric>
#include <utility>

#include "kernels/kernels.hpp"
#include "resampling/storm_sampler.hpp"

namespace pickands {
namespace {

constexpr std::size_t kPoints = StormKernels::kPoints;
/// Below this, a sum of powers may owe its digits to terms that were too small to hold.
constexpr double kLeastSum = 1e20 * StormKernels::kLeastPower;

using Values = std::array<double, kPoints>;

/// The storms in the order of their strengths, each with its shares that are not 0.
struct StormTable {
  struct Storm {
    std::size_t index;
    double strength, top;
    /// Its part of the three vectors below.
    std::size_t begin, end;
  };

  StormTable(const Storms& given, const Context& context) : dimension(checked_dimension(given)) {
    std::vector<std::size_t> order(given.strengths.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) {
      return given.strengths[a] < given.strengths[b];
    });
    for (const std::size_t k : order) {
      const double* row = &given.shares[k * dimension];
      const double top = *std::max_element(row, row + dimension);
      const std::size_t begin = columns.size();
      for (std::uint32_t j = 0; j < dimension; ++j) {
        if (row[j] == 0) continue;
        columns.push_back(j);
        shares.push_back(row[j] / top);
      }
      storms.push_back({k, given.strengths[k], top, begin, columns.size()});
      powers.resize(shares.size());
      if (given.strengths[k] == HUGE_VAL) continue;
      context.kernels().storms.powers(shares.data() + begin, given.strengths[k],
                                      shares.size() - begin, powers.data() + begin);
    }
  }

  std::size_t dimension;
  std::vector<Storm> storms;
  std::vector<std::uint32_t> columns;
  /// The shares over the storm's greatest, and their powers.
  std::vector<double> shares, powers;
};

/// Some points, each over its greatest entry.
class PointBlock {
 public:
  PointBlock(const StormTable& table, const Context& context)
      : table_(table),
        kernels_(context.kernels().storms),
        x_(table.dimension * kPoints),
        powers_(x_.size()) {}

  void read(const double* points, std::size_t count) {
    const std::size_t d = table_.dimension;
    std::fill(x_.begin(), x_.end(), 0);
    for (std::size_t i = 0; i < count; ++i, points += d) {
      tops_[i] = *std::max_element(points, points + d);
      for (std::size_t j = 0; j < d; ++j) {
        require(points[j] >= 0 && points[j] < HUGE_VAL, "points are finite and not negative");
        if (points[j] > 0) x_[j * kPoints + i] = points[j] / tops_[i];
      }
    }
    strength_ = 0;
  }

  Values terms(const StormTable::Storm& storm) {
    Values found{};
    if (storm.strength == HUGE_VAL) {
      for (std::size_t i = 0; i < kPoints; ++i) found[i] = storm.top * greatest(storm, i);
    } else {
      if (std::exchange(strength_, storm.strength) != storm.strength) {
        kernels_.powers(x_.data(), strength_, x_.size(), powers_.data());
      }
      Values sums;
      kernels_.norm(powers_.data(), table_.columns.data() + storm.begin,
                    table_.powers.data() + storm.begin, storm.end - storm.begin, 1 / strength_,
                    storm.top, sums.data(), found.data());
      for (std::size_t i = 0; i < kPoints; ++i) {
        if (sums[i] < kLeastSum && sums[i] > 0) found[i] = storm.top * rescaled(storm, i);
      }
    }
    for (std::size_t i = 0; i < kPoints; ++i) found[i] *= tops_[i];
    return found;
  }

 private:
  double product(std::size_t r, std::size_t i) const {
    return table_.shares[r] * x_[table_.columns[r] * kPoints + i];
  }

  double greatest(const StormTable::Storm& storm, std::size_t i) const {
    double top = 0;
    for (std::size_t r = storm.begin; r < storm.end; ++r) top = std::max(top, product(r, i));
    return top;
  }

  /// One term, with the powers taken of the products over their greatest.
  double rescaled(const StormTable::Storm& storm, std::size_t i) const {
    const double top = greatest(storm, i);
    double sum = 0;
    for (std::size_t r = storm.begin; r < storm.end; ++r) {
      if (product(r, i) > 0) sum += std::pow(product(r, i) / top, storm.strength);
    }
    return top * std::pow(sum, 1 / storm.strength);
  }

  const StormTable& table_;
  const StormKernels& kernels_;
  /// kPoints entries for each column, and their powers at `strength_`.
  std::vector<double> x_, powers_;
  Values tops_{};
  double strength_ = 0;
};

/// The terms at each point: in a row for each storm if `apart`, and otherwise their sum.
std::vector<double> evaluate(const Storms& storms, Doubles points, bool apart, Context& context) {
  const StormTable table(storms, context);
  require(points.size() % table.dimension == 0, "each point needs one value per column");
  const std::size_t n = points.size() / table.dimension;
  std::vector<double> found(n * (apart ? table.storms.size() : 1));
  const double cost = kPoints * (4 * real(table.storms.size()) + real(table.shares.size()) / 4);
  context.expect(blocks_of(n, kPoints));
  context.run(blocks_of(n, kPoints), cost, [&](TaskQueue& queue) {
    PointBlock block(table, context);
    for (std::size_t b = 0; queue.next(b); context.advance()) {
      const std::size_t count = std::min(kPoints, n - b * kPoints);
      block.read(&points[b * kPoints * table.dimension], count);
      for (const StormTable::Storm& storm : table.storms) {
        const Values terms = block.terms(storm);
        double* out = &found[(apart ? storm.index * n : 0) + b * kPoints];
        for (std::size_t i = 0; i < count; ++i) out[i] += terms[i];
      }
    }
  });
  return found;
}

}  // namespace

std::vector<double> storm_tail(const Storms& storms, Doubles points, Context& context) {
  return evaluate(storms, points, false, context);
}

std::vector<double> storm_terms(const Storms& storms, Doubles points, Context& context) {
  return evaluate(storms, points, true, context);
}

}  // namespace pickands
