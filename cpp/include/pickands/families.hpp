// Fits of the parametric extreme-value families, and the replicates of the test of such a fit.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "pickands/bootstrap.hpp"
#include "pickands/estimators.hpp"
#include "pickands/sampler.hpp"

namespace pickands {

/// The formulas for A, with their parameters in order.
enum class Form : std::uint8_t {
  independence,
  logistic,           ///< theta, psi1, psi2. With both psi at 1 it is Gumbel's.
  negative_logistic,  ///< theta, psi1, psi2. With both psi at 1 it is Galambos's.
  husler_reiss,       ///< theta
  mixed,              ///< theta
  extremal_t,         ///< rho, df
  marshall_olkin,     ///< alpha1, alpha2
};

constexpr std::size_t kMostParameters = 3;
using Parameters = std::array<double, kMostParameters>;

/// The first parameter that gives the symmetric form the strength -log(1 - tail dependence).
/// Only the extremal t model reads `df`.
double first_parameter(Form form, double strength, double df);

/// A parameter that is estimated. The first is sought as its strength, and the others as logs.
struct Coordinate {
  std::size_t parameter;
  double start, low, high;
};

/// A family with some parameters fixed. The others are coordinates in a box.
struct FamilyModel {
  Form form = Form::independence;
  /// The values of the fixed parameters. The other entries are not read.
  Parameters fixed{1, 1, 1};
  /// In the order of the parameters.
  std::vector<Coordinate> coordinates;
};

/// The coordinates of an estimate, and the upper limits that its search kept to.
struct FamilyPoint {
  Parameters point{}, high{};
};

/// Maximises the likelihood of the points (u, v). `sides` is empty, or holds those of u and then
/// those of v: -1 where the truth is at most the reading, 1 where it is above, and otherwise 0.
FamilyPoint fit_likelihood(const FamilyModel& model, Doubles u, Doubles v,
                           Span<const std::int8_t> sides, Context& context);

/// The member whose Kendall's tau is nearest to `tau`. The model has at most one coordinate.
FamilyPoint fit_tau(const FamilyModel& model, double tau, Context& context);

/// Minimises the sum of weight (A(t) - target)^2 over values of t strictly between 0 and 1.
FamilyPoint fit_distance(const FamilyModel& model, Doubles t, Doubles target, double weight,
                         Context& context);

enum class FitMethod : std::uint8_t { likelihood, tau, distance };

/// How each replicate is fitted.
struct Refit {
  FitMethod method = FitMethod::likelihood;
  /// The distance is that from the convex minorant of `pilot`, at the middles of equal cells.
  Estimator pilot;
  std::size_t cells = 100;
};

/// The sum of (C_n - C)^2 over the rows, for samples from `copula` that are given the ties of
/// `sample` and refitted. If `swapped`, the columns of each draw change places first.
std::vector<double> simulate_misfits(const Sample& sample, const PolygonCopula& copula,
                                     bool swapped, const FamilyModel& model, const Refit& refit,
                                     const Replicates& replicates, Context& context);

}  // namespace pickands
