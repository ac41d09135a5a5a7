// Newton's method in a trust region, with derivatives from differences that stay inside the box.
#include "families/descent.hpp"

#include <algorithm>
#include <cmath>

namespace pickands::families {
namespace {

constexpr double kDifference = 2e-5;
/// The longest step in any coordinate: at first, and ever.
constexpr double kFirstRadius = 0.25, kLargestRadius = 2;
/// A shorter step ends the search. So does a full Newton step below the second length, since the
/// next would be about its square.
constexpr double kShortest = 1e-8, kLastNewton = 1e-5;
using Matrix = std::array<Parameters, kMostParameters>;

struct Quadratic {
  Parameters gradient{};
  Matrix hessian{};
};

/// The loss near `at`. A coordinate that presses on its limit is cut off from the others.
Quadratic expand(const Loss& loss, const Box& box, const Trial& at) {
  Quadratic local;
  Parameters step{};
  Parameters stepped{};
  for (std::size_t i = 0; i < box.size; ++i) {
    const double x = at.point[i];
    const double h = x + kDifference > box.high[i] ? -kDifference : kDifference;
    const double k = x - h < box.low[i] || x - h > box.high[i] ? 2 * h : -h;
    Parameters point = at.point;
    point[i] = x + k;
    const double other = (loss(point) - at.value) / k;
    point[i] = x + h;
    stepped[i] = loss(point);
    const double chord = (stepped[i] - at.value) / h;
    const double curvature = 2 * (chord - other) / (h - k);
    const double slope = chord - curvature * h / 2;
    local.hessian[i][i] = 1;
    if (slope > 0 ? x <= box.low[i] : x >= box.high[i]) continue;
    step[i] = h;
    local.gradient[i] = slope;
    local.hessian[i][i] = curvature;
    for (std::size_t j = 0; j < i; ++j) {
      if (step[j] == 0) continue;
      Parameters corner = point;
      corner[j] += step[j];
      local.hessian[i][j] = local.hessian[j][i] =
          ((loss(corner) - stepped[i]) - (stepped[j] - at.value)) / (h * step[j]);
    }
  }
  return local;
}

/// The step to the minimum of `local` with `damping` added to its diagonal, and the length of that
/// step: infinity if there is no minimum.
double damped_step(Quadratic local, std::size_t size, double damping, Parameters& step) {
  Matrix& h = local.hessian;
  for (std::size_t i = 0; i < size; ++i) {
    h[i][i] += damping;
    if (!(h[i][i] > 0)) return HUGE_VAL;
    for (std::size_t j = i + 1; j < size; ++j) {
      const double factor = h[j][i] / h[i][i];
      for (std::size_t k = i + 1; k < size; ++k) h[j][k] -= factor * h[i][k];
      local.gradient[j] -= factor * local.gradient[i];
    }
  }
  double length = 0;
  for (std::size_t i = size; i-- > 0;) {
    step[i] = -local.gradient[i];
    for (std::size_t j = i + 1; j < size; ++j) step[i] -= h[i][j] * step[j];
    step[i] /= h[i][i];
    length = std::max(length, std::abs(step[i]));
  }
  return length;
}

}  // namespace

Trial descend(const Loss& loss, const Box& box, Trial start) {
  Trial best = start;
  double radius = kFirstRadius;
  for (int round = 0; round < 200; ++round) {
    const Quadratic local = expand(loss, box, best);
    double steepest = 0;
    for (const double slope : local.gradient) steepest = std::max(steepest, std::abs(slope));
    if (!(steepest > 1e-10)) break;
    for (;;) {
      Parameters step{};
      double damping = 0;
      double length = damped_step(local, box.size, damping, step);
      while (length > radius && std::isfinite(damping)) {
        damping = std::max(1.5 * damping, steepest / radius / 64);
        length = damped_step(local, box.size, damping, step);
      }
      if (length < kShortest || length > radius) return best;
      Trial next = best;
      for (std::size_t i = 0; i < box.size; ++i) {
        next.point[i] = std::clamp(best.point[i] + step[i], box.low[i], box.high[i]);
      }
      next.value = loss(next.point);
      if (next.value < best.value) {
        const bool flat = best.value - next.value < 1e-14;
        if (flat || (damping == 0 && length < kLastNewton)) return next;
        best = next;
        if (damping > 0) radius = std::min(2 * radius, kLargestRadius);
        break;
      }
      radius = length / 4;
    }
  }
  return best;
}

}  // namespace pickands::families
