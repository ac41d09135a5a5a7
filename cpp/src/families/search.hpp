// Minimisation over the box of a model.
#pragma once

#include <functional>

#include "pickands/families.hpp"

namespace pickands::families {

using Loss = std::function<double(const Parameters&)>;

/// The point at which the search of `model` starts, with its upper limits.
FamilyPoint start_of(const FamilyModel& model);

/// `found`, moved onto the limits that it all but touches.
FamilyPoint settled(const FamilyModel& model, FamilyPoint found);

/// The best of the local minima of `loss` that a few starts lead to.
///
/// As theta grows, an asymmetric logistic family gathers mass on a curve that psi1 and psi2 can lay
/// through a data point, so its likelihood has no maximum. Its strength is therefore held near that
/// of the symmetric fit, or below that of theta = 50, whichever allows more.
FamilyPoint minimise(const FamilyModel& model, const Loss& loss);

}  // namespace pickands::families
