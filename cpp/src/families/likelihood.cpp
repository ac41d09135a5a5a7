// Maximum pseudo-likelihood, for exact readings and for those that are only bounds.
#include <cmath>

#include "families/criteria.hpp"
#include "families/search.hpp"

namespace pickands {
namespace families {
namespace {

/// A difference of probabilities below this is rounding error.
constexpr double kLeast = 1e-16;

/// A row in which at least one reading is a bound.
struct Bounded {
  std::array<double, 2> level;
  std::array<int, 2> side;

  /// The chance of the bound in column j, under independence.
  double alone(std::size_t j) const { return side[j] > 0 ? 1 - level[j] : level[j]; }
};

/// The row's likelihood over that under independence. `excess` is C / (u v) - 1.
double bounded_ratio(const Bounded& row, double excess, const TermBlock& terms, std::size_t i) {
  if (row.side[0] != 0 && row.side[1] != 0) {
    // Each corner has the mass that it has under independence, plus or minus C - u v.
    const double independent = row.alone(0) * row.alone(1);
    const double gain = row.side[0] * row.side[1] * row.level[0] * row.level[1] * excess;
    return std::max(independent + gain, kLeast) / independent;
  }
  const std::size_t bound = row.side[0] != 0 ? 0 : 1;
  double partial = bound == 1 ? terms.mu[i] : terms.nu[i];
  if (terms.lost[i] > 0 && partial == std::min(terms.mu[i], terms.nu[i])) {
    partial *= std::exp(-terms.lost[i]);
  }
  const double below = row.level[bound] * (1 + excess) * partial;
  return (row.side[bound] > 0 ? std::max(1 - below, kLeast) : std::max(below, 1e-300)) /
         row.alone(bound);
}

double log_likelihood(const Member& member, const Points& points,
                      const std::vector<Bounded>& rows) {
  return member.sum(points.angles, [&](const TermBlock& terms, std::size_t begin, std::size_t n) {
    return sum_of(n, [&](std::size_t i) {
      const double excess = std::expm1(points.total[begin + i] * (1 - terms.a[i]));
      return std::log(bounded_ratio(rows[begin + i], excess, terms, i));
    });
  });
}

/// The estimate that maximises total() over `rows` rows, as `member` moves.
template <class Total>
FamilyPoint maximise(Member& member, std::size_t rows, const Total& total) {
  require(member.model().form != Form::marshall_olkin, "this family has no density");
  return minimise(member.model(), [&](const Parameters& point) {
    member.move(point);
    return -total() / real(rows);
  });
}

}  // namespace

Depth depth_of(double u) {
  const double x = -std::log(u);
  return {x, std::log(x)};
}

double log_likelihood(const Member& member, const Points& points) {
  // c = C / (u v) (mu nu + t s A'' / total)
  return member.sum(points.angles, [&](const TermBlock& terms, std::size_t begin, std::size_t n) {
    const double* total = points.total.data() + begin;
    std::array<double, kAngleBlock> bracket;
    for (std::size_t i = 0; i < n; ++i) {
      bracket[i] = terms.mu[i] * terms.nu[i] + terms.bend[i] / total[i];
    }
    member.context().kernels().negative_log(bracket.data(), n);
    return sum_of(
        n, [&](std::size_t i) { return total[i] * (1 - terms.a[i]) - bracket[i] - terms.lost[i]; });
  });
}

FamilyPoint by_likelihood(Member& member, const Points& points) {
  return maximise(member, points.total.size(), [&] { return log_likelihood(member, points); });
}

}  // namespace families

FamilyPoint fit_likelihood(const FamilyModel& model, Doubles u, Doubles v,
                           Span<const std::int8_t> sides, Context& context) {
  using namespace families;
  const std::size_t n = u.size();
  require(n > 0 && v.size() == n && (sides.empty() || sides.size() == 2 * n),
          "each point needs two readings, and two sides or none");
  const auto row = [&](std::size_t i) {
    return Bounded{{u[i], v[i]}, {sides.empty() ? 0 : sides[i], sides.empty() ? 0 : sides[n + i]}};
  };
  const auto is_exact = [&](std::size_t i) { return row(i).side == std::array<int, 2>{}; };
  std::vector<Bounded> bounds;
  for_rows(n, context, [&](std::size_t i) {
    require(u[i] > 0 && u[i] < 1 && v[i] > 0 && v[i] < 1, "points must lie inside the unit square");
    if (!is_exact(i)) bounds.push_back(row(i));
  });
  std::array<Points, 2> points{Points(bounds.size()), Points(n - bounds.size())};
  std::array<std::size_t, 2> filled{};
  for_rows(n, context, [&](std::size_t i) {
    const std::size_t kind = is_exact(i) ? 1 : 0;
    points[kind].set(filled[kind]++, depth_of(u[i]), depth_of(v[i]));
  });
  Member member(model, context);
  return maximise(member, n, [&] {
    return log_likelihood(member, points[0], bounds) + log_likelihood(member, points[1]);
  });
}

}  // namespace pickands
