// The tails of the normal and Student laws, as polynomials that the hot loops can evaluate.
#pragma once

#include "kernels/kernels.hpp"

namespace pickands::families {

TailSeries normal_tail();
TailSeries student_tail(double m);

/// The tail at v, without its first factor.
double tail_ratio(const TailSeries& tail, double v);

}  // namespace pickands::families
