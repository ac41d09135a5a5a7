// The active-set method of Lawson and Hanson (1974), with a Cholesky factor that is kept up to
// date.
#include "pickands/normal_equations.hpp"

#include <cmath>
#include <utility>

#include "support/support.hpp"

namespace pickands {
namespace {

using Vector = std::vector<double>;

/// A column is left out if less than this share of its square lies outside those in use.
constexpr double kIndependent = 1e-14;
/// The columns that are taken in for each look at the slopes, which costs more than all the rest.
constexpr std::size_t kAtOnce = 8;

double dot(const double* a, const double* b, std::size_t n) {
  return sum_of(n, [=](std::size_t i) { return a[i] * b[i]; });
}

class GramSolver {
 public:
  GramSolver(Doubles gram, Doubles products, Doubles start)
      : gram_(gram), products_(products), x_(start.begin(), start.end()) {}

  Vector solve(Context& context) {
    for (std::size_t j = 0; j < x_.size(); ++j) {
      if (x_[j] > 0 && !admit(j)) x_[j] = 0;
    }
    // The squared length of the fit rises with every round, until rounding has the last word.
    for (double before = -1;; context.check()) {
      while (!move_to_optimum()) context.check();
      const double fitted = dot(turned_.data(), turned_.data(), turned_.size());
      if (!(fitted > before) || !admit_steepest()) return x_;
      before = fitted;
    }
  }

 private:
  const double* row(std::size_t j) const { return &gram_[j * x_.size()]; }

  bool admit_steepest() {
    Vector slopes(products_.begin(), products_.end());
    for (const std::size_t j : used_) {
      const double* column = row(j);
      const double x = x_[j];
      for (std::size_t i = 0; i < slopes.size(); ++i) slopes[i] -= x * column[i];
    }
    for (const std::size_t j : used_) slopes[j] = 0;
    std::size_t admitted = 0;
    while (admitted < kAtOnce) {
      const auto steepest = std::max_element(slopes.begin(), slopes.end());
      if (!(*steepest > 0)) break;
      admitted += admit(static_cast<std::size_t>(steepest - slopes.begin())) ? 1 : 0;
      *steepest = 0;
    }
    return admitted > 0;
  }

  bool admit(std::size_t j) {
    const std::size_t size = used_.size();
    Vector last(size + 1);
    for (std::size_t i = 0; i < size; ++i) {
      last[i] = (row(j)[used_[i]] - dot(factor_[i].data(), last.data(), i)) / factor_[i][i];
    }
    const double rest = row(j)[j] - dot(last.data(), last.data(), size);
    if (!(rest > kIndependent * row(j)[j])) return false;
    last[size] = std::sqrt(rest);
    turned_.push_back((products_[j] - dot(last.data(), turned_.data(), size)) / last[size]);
    factor_.push_back(std::move(last));
    used_.push_back(j);
    return true;
  }

  /// Takes a row out of the factor, and turns the later ones back into a triangle.
  void release(std::size_t place) {
    x_[used_[place]] = 0;
    used_.erase(used_.begin() + static_cast<std::ptrdiff_t>(place));
    factor_.erase(factor_.begin() + static_cast<std::ptrdiff_t>(place));
    for (std::size_t k = place; k < used_.size(); ++k) {
      const double a = factor_[k][k];
      const double b = factor_[k][k + 1];
      const double length = std::sqrt(a * a + b * b);
      const auto turn = [k, cosine = a / length, sine = b / length](Vector& vector) {
        const double first = vector[k];
        vector[k] = cosine * first + sine * vector[k + 1];
        vector[k + 1] = cosine * vector[k + 1] - sine * first;
      };
      for (std::size_t i = k; i < used_.size(); ++i) turn(factor_[i]);
      turn(turned_);
      factor_[k].pop_back();
    }
    turned_.pop_back();
  }

  /// Moves toward the free optimum of the columns in use. False if an unknown reaches 0 first.
  bool move_to_optimum() {
    Vector best = turned_;
    double share = 1;
    std::size_t blocking = used_.size();
    for (std::size_t place = used_.size(); place-- > 0;) {
      const double value = best[place] /= factor_[place][place];
      const double* own = factor_[place].data();
      for (std::size_t i = 0; i < place; ++i) best[i] -= value * own[i];
      if (value > 0) continue;
      const double x = x_[used_[place]];
      const double reach = x > 0 ? x / (x - value) : 0;
      if (reach < share || blocking == used_.size()) {
        share = reach;
        blocking = place;
      }
    }
    for (std::size_t place = 0; place < used_.size(); ++place) {
      double& x = x_[used_[place]];
      x = std::max(x + share * (best[place] - x), 0.0);
    }
    if (blocking == used_.size()) return true;
    release(blocking);
    return false;
  }

  Doubles gram_, products_;
  Vector x_;
  std::vector<std::size_t> used_;
  /// The rows of the lower triangle L with L L' = A'A on the columns in use, and L^-1 A'b.
  std::vector<Vector> factor_;
  Vector turned_;
};

}  // namespace

std::vector<double> solve_normal_equations(Doubles gram, Doubles products, Doubles start,
                                           Context& context) {
  const std::size_t n = products.size();
  require(n > 0 && gram.size() == n * n && start.size() == n, "the equations do not match");
  for (const double x : start) require(x >= 0 && x < HUGE_VAL, "the start is out of range");
  return GramSolver(gram, products, start).solve(context);
}

}  // namespace pickands
