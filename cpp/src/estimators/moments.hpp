// Means of xi(t), on which the Pickands and CFG estimators rest.
#pragma once

#include <vector>

#include "pickands/ranks.hpp"

namespace pickands {

/// The mean of xi(t), or of its logarithm, at ascending t, by running sums over the angle.
std::vector<double> mean_xi(const Sample& sample, Doubles t, bool logarithm, Context& context);

}  // namespace pickands
