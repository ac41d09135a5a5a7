// Estimators of the Pickands dependence function.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/ranks.hpp"

// Every estimator is a function of xi_i(t) = min(-log U_i / (1 - t), -log V_i / t).
namespace pickands {

enum class Method : std::uint8_t { md, cfg, pickands, madogram, l2 };

struct Estimator {
  Method method = Method::md;
  /// The exponent of the weight h_k, for md and l2.
  double k = 0.4;
  /// md keeps the empirical copula above n^-gamma.
  double gamma = 0.95;
};

/// The uncorrected estimate of A from two columns, at each t in [0, 1].
std::vector<double> raw_estimate(const Sample& sample, Doubles t, const Estimator& estimator,
                                 Context& context);

/// The same from any number of columns, at points of the simplex given as rows.
std::vector<double> raw_estimate_simplex(const Sample& sample, Doubles points,
                                         const Estimator& estimator, Context& context);

/// A polynomial in z - breaks[i] on each [breaks[i], breaks[i + 1]). The first and the last piece
/// extend outward. Each piece has the same number of coefficients, the highest power first.
struct Piecewise {
  Doubles breaks;
  Doubles coefficients;
};

/// The weight of the j-th smallest xi, with L_j = -log max((n - j) / n, n^-gamma).
enum class Jumps : std::uint8_t {
  equal,        ///< 1 / n
  log,          ///< L_j - L_(j-1)
  squared_log,  ///< L_j^2 - L_(j-1)^2
};

/// The sum over j of jump_j f(xi_(j)(t)) at each t: any integral of the empirical copula, of its
/// logarithm or of that squared, along the curve (y^(1-t), y^t).
std::vector<double> curve_sum(const Sample& sample, Doubles t, const Piecewise& f, Jumps jumps,
                              double gamma, Context& context);

/// The mean of f(xi(t)) at each t, where the pieces of f join up, to rounding, to a function as
/// smooth on z > 0 as log z or exp(-r z). Unlike `curve_sum`, it need not visit every row at every
/// t.
std::vector<double> smooth_mean(const Sample& sample, Doubles t, const Piecewise& f,
                                Context& context);

}  // namespace pickands
