// The member that matches a value of Kendall's tau, and the one nearest to a curve.
#include <cmath>
#include <optional>

#include "families/criteria.hpp"
#include "families/line.hpp"
#include "families/search.hpp"

namespace pickands {
namespace families {
namespace {

/// Kendall's tau, the integral of 1 - mu nu / A^2, by the tanh-sinh rule on each side of the ridge.
/// Its nodes close in on the ridge and on both ends, where all that is sharp in A lies.
class TauRule {
 public:
  double operator()(const Member& member) {
    const MemberValues& values = member.values();
    const Form form = member.model().form;
    double left = 1;
    double right = 1;
    if (has_shares(form) || form == Form::marshall_olkin) {
      left = has_shares(form) ? values.second : values.first;
      right = has_shares(form) ? values.third : values.second;
      if (std::min(left, right) < 1e-20) return 0;
    }
    if (left != left_ || right != right_) place(left, right);
    return member.sum(angles_, [&](const TermBlock& terms, std::size_t begin, std::size_t n) {
      return sum_of(n, [&](std::size_t i) {
        return weights_[begin + i] * (1 - terms.mu[i] * terms.nu[i] / (terms.a[i] * terms.a[i]));
      });
    });
  }

 private:
  static constexpr std::size_t kSide = 256;
  static constexpr double kStep = 6.2 / kSide;

  /// Puts the ridge at t = left / (left + right).
  void place(double left, double right) {
    left_ = left;
    right_ = right;
    for (std::size_t k = 0; k < kSide; ++k) {
      const double growth = std::exp(kStep * (real(k) - (kSide - 1) / 2.0));
      const double odds = std::exp(1.5 * (growth - 1 / growth));
      const double share = odds / (1 + odds);
      const double rest = 1 / (1 + odds);
      const double weight = kStep * 1.5 * (growth + 1 / growth) * share * rest / (left + right);
      const auto set = [&](std::size_t i, double x, double y, double width) {
        angles_.set(i, x, y, std::log(y / x));
        weights_[i] = weight * width;
      };
      set(k, right + left * rest, left * share, left);
      set(kSide + k, right * share, left + right * rest, right);
    }
  }

  double left_ = 0, right_ = 0;
  Angles angles_{2 * kSide};
  std::array<double, 2 * kSide> weights_{};
};

}  // namespace

FamilyPoint by_tau(Member& member, double tau) {
  const FamilyModel& model = member.model();
  require(model.coordinates.size() <= 1, "tau can set only one parameter");
  require(std::abs(tau) <= 1 + 1e-9, "tau must lie between -1 and 1");
  FamilyPoint found = start_of(model);
  if (model.coordinates.empty()) return found;
  std::optional<TauRule> rule;
  const auto excess = [&](double x) {
    member.move({x});
    const MemberValues& values = member.values();
    if (model.form == Form::logistic && values.second == 1 && values.third == 1) {
      return 1 - 1 / values.first - tau;
    }
    if (!rule) rule.emplace();
    return (*rule)(member)-tau;
  };
  const Coordinate& axis = model.coordinates[0];
  const Probe low{axis.low, excess(axis.low)};
  const Probe high{axis.high, excess(axis.high)};
  if (low.value * high.value < 0) {
    found.point[0] = zero_between(excess, low, high, 1e-12);
  } else {
    found.point[0] = std::abs(low.value) <= std::abs(high.value) ? low.x : high.x;
  }
  return settled(model, found);
}

Angles angles_at(Doubles t) {
  Angles angles(t.size());
  for (std::size_t i = 0; i < t.size(); ++i) {
    require(t[i] > 0 && t[i] < 1, "t must lie strictly between 0 and 1");
    angles.set(i, 1 - t[i], t[i], std::log(t[i] / (1 - t[i])));
  }
  return angles;
}

FamilyPoint by_distance(Member& member, const Angles& angles, Doubles target, double weight) {
  const auto squares = [&](const TermBlock& terms, std::size_t begin, std::size_t n) {
    return sum_of(n, [&](std::size_t i) {
      const double gap = terms.a[i] - target[begin + i];
      return gap * gap;
    });
  };
  return minimise(member.model(), [&](const Parameters& point) {
    member.move(point);
    return weight * member.sum(angles, squares);
  });
}

}  // namespace families

FamilyPoint fit_tau(const FamilyModel& model, double tau, Context& context) {
  families::Member member(model, context);
  return families::by_tau(member, tau);
}

FamilyPoint fit_distance(const FamilyModel& model, Doubles t, Doubles target, double weight,
                         Context& context) {
  require(!t.empty() && target.size() == t.size() && weight > 0,
          "a distance needs one target for each t, and a positive weight");
  require_unit(target, "a target must lie in [0, 1]");
  families::Member member(model, context);
  return families::by_distance(member, families::angles_at(t), target, weight);
}

}  // namespace pickands
