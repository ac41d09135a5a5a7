// Fits the copula that tests and intervals draw from.
#include "pickands/null_model.hpp"

#include <numeric>
#include <utility>

#include "estimators/sectors.hpp"
#include "estimators/spline.hpp"
#include "ranks/orthants.hpp"
#include "ranks/tie_runs.hpp"
#include "resampling/rank_draws.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

constexpr std::size_t kMaxPieces = 64;
constexpr double kFinest = 0x1p-20;
/// The load from which the bias of ties is corrected. Each tenfold of it gets one more round.
constexpr double kHeavyTies = 5;
/// With A(1/2) below this, rounding can be most of the scatter about the diagonal.
constexpr double kNearlyPerfect = 0.55;
constexpr Estimator kPilot{Method::cfg};

std::vector<double> distinct(std::vector<double> t) {
  for (double& value : t) value = std::nearbyint(value / kFinest) * kFinest;
  std::sort(t.begin(), t.end());
  t.erase(std::unique(t.begin(), t.end()), t.end());
  return t;
}

/// Each piece cut into `parts`, together with `even` equal pieces of [0, 1].
std::vector<double> refine(Doubles knots, std::size_t parts, std::size_t even) {
  std::vector<double> t;
  for (std::size_t j = 0; j + 1 < knots.size(); ++j) {
    for (std::size_t i = 0; i < parts; ++i) {
      t.push_back(knots[j] + (knots[j + 1] - knots[j]) * (real(i) / real(parts)));
    }
  }
  for (std::size_t i = 0; i <= even; ++i) t.push_back(real(i) / real(even));
  return distinct(std::move(t));
}

/// The load of the ties of one column, whose ranks `untied` gets with those broken at random.
double break_ties(const Margin& margin, Stream stream, Rank* untied, Context& context) {
  const std::size_t n = margin.sorted.size();
  const Buffer<Rank> dealt(n);
  double load = 0;
  const auto rank = [&](std::size_t i) { return margin.sorted[i]; };
  for_runs(n, context, rank, [&](std::size_t begin, std::size_t end) {
    const double size = real(end - begin);
    load += (size * size * size - size) / real(n) / real(n);
    for_rows(end - begin, context, [&](std::size_t i) {
      dealt[begin + i] = static_cast<Rank>(2 * (begin + i) + 2);
      if (i > 0) std::swap(dealt[begin + i], dealt[begin + stream.bits() % (i + 1)]);
    });
  });
  for_rows(n, context, [&](std::size_t i) { untied[i] = dealt[margin.position[i]]; });
  return load;
}

/// The angles of the rows once their ties are broken, and the load of those ties.
std::pair<std::vector<double>, double> untied_angles(const Sample& sample, std::uint64_t seed,
                                                     Context& context) {
  const std::size_t n = sample.size();
  // Perfect dependence stays perfect, as both columns then get the same random numbers.
  const bool perfect = std::equal(sample.column(0), sample.column(1), sample.column(1));
  const Buffer<Rank> untied(n);
  std::array<std::vector<double>, 2> logs;
  double load = 0;
  for (std::size_t j = 0; j < 2; ++j) {
    load += break_ties({sample, j, context}, {seed, perfect ? 0 : j}, untied.data(), context);
    logs[j].resize(n);
    exponential_scale(sample, untied.data(), n, logs[j].data(), context);
  }
  for_rows(n, context, [&](std::size_t i) { logs[0][i] = angle(logs[0][i], logs[1][i]); });
  return {std::move(logs[0]), load};
}

/// The mean of raw CFG estimates (rows of `raw`), each corrected to be 1 at both ends of `t`.
std::vector<double> mean_pilot(Doubles t, Doubles raw) {
  std::vector<double> mean(t.size());
  for (const double* a = raw.begin(); a != raw.end(); a += t.size()) {
    const double first = std::log(a[0]);
    const double last = std::log(a[t.size() - 1]);
    for (std::size_t i = 0; i < t.size(); ++i) {
      mean[i] += std::exp(std::log(a[i]) - ((1 - t[i]) * first + t[i] * last));
    }
  }
  for (double& value : mean) value *= real(t.size()) / real(raw.size());
  return mean;
}

/// l(x^p, y^p)^(1/p) for the tail function l, which divides A(1/2) - 1/2 by about p.
Polygon stronger(const Polygon& polygon, double power) {
  Polygon result = polygon;
  for (std::size_t i = 0; i < polygon.knots.size(); ++i) {
    const double t = polygon.knots[i];
    const double y = std::pow(t, power);
    const double sum = std::pow(1 - t, power) + y;
    const double tail = sum * interpolate(polygon.knots, polygon.values, y / sum);
    result.values[i] = clip(t, std::pow(tail, 1 / power));
  }
  return result;
}

/// Four times the number of concordant pairs of rows, with half credit for a tie in each column.
std::int64_t concordance(const std::uint32_t* position, std::size_t n, const TieRuns& ties,
                         Context& context) {
  std::vector<std::uint32_t> quarters(n);
  CountSweep sweep = ties.sweep(n, quarters.data());
  sweep.position = position;
  Counter(n).run(sweep, context);
  return std::accumulate(quarters.begin(), quarters.end(), std::int64_t{0});
}

}  // namespace

ModelGrids model_grids(Doubles angles, Context& context) {
  const std::size_t n = angles.size();
  require(n >= 1 && n <= kMaxRows, "there are no angles, or too many");
  require_unit(angles, "an angle lies in [0, 1]");
  const auto order = sorted_by(n, context, [&](std::size_t i) { return angles[i]; });
  const std::size_t pieces = std::min(static_cast<std::size_t>(std::sqrt(real(n))), kMaxPieces);
  std::vector<double> knots{0, 1};
  for (std::uint64_t j = 1; j < pieces; ++j) knots.push_back(angles[order[j * n / pieces].row()]);
  knots = distinct(std::move(knots));
  return {knots, refine(knots, 2, 16), refine(knots, 8, 64)};
}

std::size_t bias_rounds(double load) {
  require(load >= 0 && std::isfinite(load), "a load is finite and not negative");
  return static_cast<std::size_t>(std::ceil(std::log10(std::max(load / kHeavyTies, 1.0))));
}

Polygon match_concordance(const Sample& sample, const Polygon& polygon, std::uint64_t seed,
                          Context& context) {
  sample.require_pair();
  require_grid(polygon.knots);
  require(polygon.values.size() == polygon.knots.size(), "a polygon needs one value per knot");
  if (!(interpolate(polygon.knots, polygon.values, 0.5) < kNearlyPerfect)) return polygon;
  const std::size_t n = sample.size();
  const auto margins = margins_of(sample, context);
  const TieRuns ties(margins, context);
  const std::int64_t observed = concordance(margins[1].position.data(), n, ties, context);
  double low = 0;
  double high = 1;
  for (int step = 0; step < 6; ++step) {
    const double middle = (low + high) / 2;
    const Polygon trial = stronger(polygon, 1 / middle);
    const PolygonCopula copula(trial.knots, trial.values);
    std::array<double, kBiasDraws> excess{};
    context.run(kBiasDraws, 40 * real(n), [&](TaskQueue& queue) {
      RankDraws draws(copula, n, seed);
      for (std::size_t r = 0; queue.next(r);) {
        const std::int64_t drawn = concordance(draws.draw(r, context), n, ties, context);
        excess[r] = static_cast<double>(drawn - observed);
      }
    });
    (std::accumulate(excess.begin(), excess.end(), 0.0) > 0 ? low : high) = middle;
  }
  return stronger(polygon, 1 / high);
}

Polygon fit_null_model(const Sample& sample, std::uint64_t seed, Context& context) {
  sample.require_pair();
  const Context::Uncounted uncounted(context);
  // No replicate has this stream, so the caller may draw from the fit with the same seed.
  Stream seeds(seed, kMaxReplicates);
  auto [angles, load] = untied_angles(sample, seeds.bits(), context);
  const ModelGrids grids = model_grids(std::exchange(angles, {}), context);
  const Doubles t = grids.t;

  const auto observed = mean_pilot(t, raw_estimate(sample, t, kPilot, context));
  Spline fit(t, observed, grids.knots);
  // Ties bias the pilot by an amount that does not shrink with n, and a large sample would show
  // that as a misfit. So move the model until its own tied samples give the observed pilot.
  const Replicates draws{kBiasDraws, seeds.bits()};
  for (std::size_t rounds = bias_rounds(load); rounds > 0; --rounds) {
    const PolygonCopula copula(grids.corners, fit(grids.corners));
    const auto drawn = mean_pilot(t, simulate_estimates(sample, copula, t, kPilot, draws, context));
    auto target = fit(t);
    for (std::size_t i = 0; i < t.size(); ++i) target[i] += observed[i] - drawn[i];
    fit = Spline(t, target, grids.knots);
  }
  const Polygon polygon{grids.corners, fit(grids.corners)};
  return load > 0 ? match_concordance(sample, polygon, seeds.bits(), context) : polygon;
}

}  // namespace pickands
