// From the coordinates of a search to parameters, and from those to the loop of their formula.
#include "families/member.hpp"

#include <cmath>

#include "families/line.hpp"
#include "families/tails.hpp"

namespace pickands {
namespace families {
namespace {

/// The tail dependence that stands for independence, where a family only approaches it.
constexpr double kWeakest = 1e-12;
/// A smaller psi leaves no trace of dependence.
constexpr double kLeastShare = 1e-20;

/// The zero of a falling function, or the end of [low, high] that is nearest to it.
template <class Function>
double crossing(const Function& falling, double low, double high) {
  const Probe left{low, falling(low)};
  const Probe right{high, falling(high)};
  if (left.value <= 0 || right.value >= 0) return left.value <= 0 ? low : high;
  return zero_between(falling, left, right, 0);
}

/// The tail dependence is erfc(theta / sqrt 2).
double husler_reiss_theta(double strength, double tail) {
  const double rest = std::exp(-strength);
  const double x =
      tail > 0.5 ? crossing([&](double at) { return rest - std::erf(at); }, rest / 2, rest)
                 : crossing([&](double at) { return std::log(std::erfc(at) / tail); }, 0.4, 6);
  return std::sqrt(2.0) * x;
}

/// The tail dependence is twice Student's tail at w = sin(angle), where rho = cos(2 angle).
double extremal_t_rho(double tail, double df, const TailSeries& series) {
  constexpr double kMargin = 2.3e-8;  // It keeps rho 1e-15 from its limits.
  const double m = df + 1;
  const auto excess = [&](double angle) {
    const double slope = std::tan(angle);
    const double ratio = tail_ratio(series, std::sqrt(m) * std::sin(angle));
    return std::log(2 * ratio / tail) - m / 2 * std::log1p(slope * slope);
  };
  const double most = std::min(std::acos(0.0) - kMargin, 8 / std::sqrt(m) + kMargin);
  return std::cos(2 * crossing(excess, kMargin, most));
}

double first_of(Form form, double strength, double df, const TailSeries& series) {
  const double tail = -std::expm1(-std::max(strength, kWeakest));
  switch (form) {
    case Form::logistic:
      return std::max(std::log(2.0) / std::log1p(std::exp(-strength)), 1.0);
    case Form::negative_logistic:
      return -1 / std::log2(tail);
    case Form::husler_reiss:
      return husler_reiss_theta(strength, tail);
    case Form::mixed:
      return std::min(-2 * std::expm1(-strength), 1.0);
    case Form::extremal_t:
      return extremal_t_rho(tail, df, series);
    case Form::marshall_olkin:
      return -std::expm1(-strength);
    case Form::independence:
      break;
  }
  throw std::invalid_argument("independence has no parameter");
}

}  // namespace

void require_valid(const FamilyModel& model) {
  std::size_t next = 0;
  for (const Coordinate& axis : model.coordinates) {
    require(axis.parameter >= next && axis.parameter < kMostParameters,
            "the coordinates must follow the order of the parameters");
    require(axis.low <= axis.start && axis.start <= axis.high && axis.high - axis.low > 1e-3 &&
                axis.low >= (axis.parameter == 0 ? 0 : -30) && axis.high <= 30,
            "a coordinate must start between its limits, which lie within 30 of 0");
    next = axis.parameter + 1;
  }
  for (const double value : model.fixed) require(std::isfinite(value), "a parameter is not finite");
  require(model.form != Form::extremal_t || model.fixed[1] > 0, "df must be positive");
}

Angles::Angles(std::size_t size) : count_(blocks_of(size, kAngleBlock)), blocks_(count_) {
  for (std::size_t b = 0; b < count_; ++b) {
    blocks_[b].size = std::min(kAngleBlock, size - b * kAngleBlock);
  }
}

Member::Member(const FamilyModel& model, Context& context) : model_(model), context_(context) {
  require_valid(model);
  if (model.form == Form::husler_reiss) values_.tail = normal_tail();
}

void Member::move(const Parameters& point) {
  context_.check();
  Parameters all = model_.fixed;
  for (std::size_t i = 0; i < model_.coordinates.size(); ++i) {
    all[model_.coordinates[i].parameter] = std::exp(point[i]);
  }
  if (model_.form == Form::extremal_t && all[1] != values_.second) {
    values_.tail = student_tail(all[1] + 1);
  }
  if (has_strength(model_)) all[0] = first_of(model_.form, point[0], all[1], values_.tail);
  values_.first = all[0];
  values_.second = all[1];
  values_.third = all[2];
}

void Member::fill(const AngleBlock& angles, TermBlock& terms) const {
  const FamilyKernels& kernels = context_.kernels().families;
  const bool shared = std::min(values_.second, values_.third) > kLeastShare;
  switch (model_.form) {
    case Form::logistic:
      if (shared && values_.first > 1) return kernels.logistic(values_, angles, terms);
      break;
    case Form::negative_logistic:
      if (shared) return kernels.negative_logistic(values_, angles, terms);
      break;
    case Form::husler_reiss:
      return kernels.husler_reiss(values_, angles, terms);
    case Form::mixed:
      return kernels.mixed(values_, angles, terms);
    case Form::extremal_t:
      return kernels.extremal_t(values_, angles, terms);
    case Form::marshall_olkin:
      return kernels.marshall_olkin(values_, angles, terms);
    case Form::independence:
      break;
  }
  kernels.mixed(MemberValues{}, angles, terms);  // With theta = 0 it is independence.
}

}  // namespace families

double first_parameter(Form form, double strength, double df) {
  require(strength >= 0 && strength <= 30, "a strength must lie between 0 and 30");
  const bool student = form == Form::extremal_t;
  require(!student || df > 0, "df must be positive");
  return families::first_of(form, strength, df,
                            student ? families::student_tail(df + 1) : TailSeries{});
}

}  // namespace pickands
