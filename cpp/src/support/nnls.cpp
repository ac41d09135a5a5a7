// The active-set method of Lawson and Hanson (1974, chapter 23).
#include "support/nnls.hpp"

#include <cmath>
#include <utility>

#include "support/support.hpp"

namespace pickands {
namespace {

using Vector = std::vector<double>;

double dot(const Vector& a, const Vector& b, std::size_t begin, std::size_t end) {
  return sum_of(end - begin, [&](std::size_t i) { return a[begin + i] * b[begin + i]; });
}

/// The problem is turned as it goes, so that the columns in use always form an upper triangle.
/// Orthogonal steps keep their accuracy where some rows weigh far more than others.
class Solver {
 public:
  Solver(std::vector<Vector> columns, Vector target)
      : columns_(std::move(columns)), target_(std::move(target)), x_(columns_.size()) {}

  Vector solve() {
    for (std::size_t steps = 0; admit_steepest(); ++steps) {
      require(steps < 100 * x_.size(), "the least-squares fit does not converge");
      while (!move_to_optimum()) {
        for (std::size_t place = used_.size(); place-- > 0;) {
          if (x_[used_[place]] <= 0) release(place);
        }
      }
    }
    return x_;
  }

 private:
  /// Takes in the column along which the error falls fastest, if there is one.
  bool admit_steepest() {
    Vector slopes(x_.size());
    for (std::size_t j = 0; j < x_.size(); ++j) {
      slopes[j] = dot(columns_[j], target_, used_.size(), target_.size());
    }
    for (;;) {
      const auto steepest = std::max_element(slopes.begin(), slopes.end());
      if (steepest == slopes.end() || !(*steepest > 0)) return false;
      if (admit(static_cast<std::size_t>(steepest - slopes.begin()))) return true;
      *steepest = 0;
    }
  }

  /// Reflects column j into the triangle, unless only rounding made it seem useful.
  bool admit(std::size_t j) {
    const std::size_t top = used_.size();
    const std::size_t rows = target_.size();
    Vector normal = columns_[j];
    const double length = std::sqrt(dot(normal, normal, top, rows));
    if (length <= 1e-14 * std::sqrt(dot(normal, normal, 0, top))) return false;
    const double diagonal = -std::copysign(length, normal[top]);
    normal[top] -= diagonal;
    const auto reflect = [&](Vector& vector) {
      const double factor = dot(normal, vector, top, rows) / (diagonal * normal[top]);
      for (std::size_t i = top; i < rows; ++i) vector[i] += factor * normal[i];
    };
    Vector target = target_;
    reflect(target);
    if (!(target[top] / diagonal > 0)) return false;
    target_ = std::move(target);
    for (Vector& column : columns_) reflect(column);
    columns_[j][top] = diagonal;
    for (std::size_t i = top + 1; i < rows; ++i) columns_[j][i] = 0;
    used_.push_back(j);
    return true;
  }

  /// Moves toward the free optimum of the columns in use. False if an unknown reaches 0 first.
  bool move_to_optimum() {
    Vector best = target_;
    double share = 1;
    std::size_t blocking = x_.size();
    for (std::size_t place = used_.size(); place-- > 0;) {
      const std::size_t j = used_[place];
      best[place] /= columns_[j][place];
      for (std::size_t i = 0; i < place; ++i) best[i] -= best[place] * columns_[j][i];
      if (best[place] > 0) continue;
      const double reach = x_[j] > 0 ? x_[j] / (x_[j] - best[place]) : 0;
      if (reach > share) continue;
      share = reach;
      blocking = j;
    }
    const bool free = blocking == x_.size();
    for (std::size_t place = 0; place < used_.size(); ++place) {
      double& x = x_[used_[place]];
      x = free ? best[place] : x + share * (best[place] - x);
    }
    if (!free) x_[blocking] = 0;
    return free;
  }

  /// Takes a column out, and rotates those after it back into a triangle.
  void release(std::size_t place) {
    x_[used_[place]] = 0;
    used_.erase(used_.begin() + static_cast<std::ptrdiff_t>(place));
    for (std::size_t i = place; i < used_.size(); ++i) {
      Vector& pivot = columns_[used_[i]];
      const double length = std::sqrt(dot(pivot, pivot, i, i + 2));
      const double cosine = pivot[i] / length;
      const double sine = pivot[i + 1] / length;
      const auto rotate = [&](Vector& vector) {
        const double upper = vector[i];
        vector[i] = cosine * upper + sine * vector[i + 1];
        vector[i + 1] = cosine * vector[i + 1] - sine * upper;
      };
      for (Vector& column : columns_) rotate(column);
      rotate(target_);
      pivot[i + 1] = 0;
    }
  }

  std::vector<Vector> columns_;
  Vector target_;
  Vector x_;
  std::vector<std::size_t> used_;
};

}  // namespace

std::vector<double> nonnegative_least_squares(std::vector<std::vector<double>> columns,
                                              std::vector<double> target) {
  return Solver(std::move(columns), std::move(target)).solve();
}

}  // namespace pickands
