// The zero and the minimum of a function of one variable, inside a bracket.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

namespace pickands::families {

/// A point, and the value of a function there.
struct Probe {
  double x, value;
};

/// The zero of f between two points of opposite sign, to within `tolerance` and rounding.
///
/// Chandrupatla's method: inverse parabolas where they are monotone, and otherwise halving.
template <class Function>
double zero_between(const Function& f, Probe a, Probe b, double tolerance) {
  double share = 0.5;
  for (int step = 0; step < 200; ++step) {
    const double x = a.x + share * (b.x - a.x);
    const Probe next{x, f(x)};
    if ((next.value < 0) != (a.value < 0)) std::swap(a, b);
    const Probe c = std::exchange(a, next);
    const double least = (tolerance + 0x1p-52 * std::abs(x)) / std::abs(b.x - a.x);
    if (least > 0.5 || next.value == 0) break;
    const double place = (a.x - b.x) / (c.x - b.x);
    const double rise = (a.value - b.value) / (c.value - b.value);
    share = 0.5;
    if (rise * rise < place && (1 - rise) * (1 - rise) < 1 - place) {
      share = a.value / (b.value - c.value) *
              (c.value / (b.value - a.value) -
               (c.x - a.x) / (b.x - a.x) * b.value / (c.value - a.value));
    }
    share = std::clamp(share, least, 1 - least);
  }
  return std::abs(a.value) < std::abs(b.value) ? a.x : b.x;
}

/// A local minimum of f, given a point `best` that is no higher than those on its two sides.
///
/// Brent's method: parabolas while their steps shrink, and otherwise golden sections.
template <class Function>
Probe minimum_between(const Function& f, const Probe& left, Probe best, const Probe& right) {
  double low = left.x;
  double high = right.x;
  Probe second = left.value < right.value ? left : right;
  Probe third = left.value < right.value ? right : left;
  double step = high - low;
  double step_before = step;
  for (int count = 0; count < 200; ++count) {
    const double tolerance = 1.5e-8 * std::abs(best.x) + 3e-9;
    const double far = (best.x - low < high - best.x ? high : low) - best.x;
    if (std::abs(far) <= 2 * tolerance) break;
    const double one = (best.x - second.x) * (best.value - third.value);
    const double other = (best.x - third.x) * (best.value - second.value);
    const double vertex =
        ((best.x - third.x) * other - (best.x - second.x) * one) / (2 * (one - other));
    if (std::abs(vertex) < std::abs(step_before) / 2 && best.x + vertex > low &&
        best.x + vertex < high) {
      step_before = std::exchange(step, vertex);
      const double room = std::min(best.x + step - low, high - best.x - step);
      if (std::abs(step) < tolerance || room < tolerance) step = std::copysign(tolerance, far);
    } else {
      step_before = far;
      step = std::copysign(std::max(0.381966 * std::abs(far), tolerance), far);
    }
    const Probe next{best.x + step, f(best.x + step)};
    if (next.value < best.value) {
      (step > 0 ? low : high) = best.x;
      third = std::exchange(second, std::exchange(best, next));
    } else {
      (step > 0 ? high : low) = next.x;
      if (next.value <= second.value) {
        third = std::exchange(second, next);
      } else if (next.value <= third.value) {
        third = next;
      }
    }
  }
  return best;
}

}  // namespace pickands::families
