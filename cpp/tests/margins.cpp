// Checks the likelihood fit of margins against equations that its maximum must meet.
#include "pickands/margins.hpp"

#include <algorithm>
#include <limits>

#include "check.hpp"
#include "pickands/posterior.hpp"

namespace pickands::tests {
namespace {

/// Evenly spread quantiles of a law with location 0 and scale 1.
std::vector<double> quantiles(Law law, double shape, std::size_t n) {
  std::vector<double> values(n);
  for (std::size_t i = 0; i < n; ++i) {
    const double p = (static_cast<double>(i) + 0.5) / static_cast<double>(n);
    const double g = law == Law::pareto ? -std::log1p(-p) : -std::log(-std::log(p));
    values[i] = shape == 0 ? g : std::expm1(shape * g) / shape;
  }
  return values;
}

TEST(the_mode_under_a_flat_prior_is_the_maximum_likelihood_fit) {
  const std::vector<double> values = quantiles(Law::gev, 0.2, 60), counts(60, 1), start{0, 0, 0};
  const LawFit fit = fit_law(Law::gev, {values, 60, {}, {}}, context)[0];
  const Mode mode = find_mode({Distribution::gev, values, values, counts, {}, {}}, start, context);
  CHECK(mode.regular);
  CHECK(std::abs(mode.point[2] - fit.parameters[2]) < 1e-5);
  CHECK(std::abs(mode.log_posterior - fit.log_likelihood) < 1e-8);
}

TEST(a_narrow_interval_gives_the_density_times_its_width) {
  const std::vector<double> middle{1.3}, low{1.2999}, high{1.3001}, once{1};
  for (const double shape : {-0.4, 0.0, 0.003, 0.02, 0.7}) {
    const std::vector<double> point{0.2, 0.1, shape};
    for (const auto kind : {Distribution::gev, Distribution::gumbel, Distribution::gen_logistic,
                            Distribution::normal, Distribution::pearson, Distribution::pareto}) {
      const double exact = log_posterior({kind, middle, middle, once, {}, {}}, point, context)[0];
      const double mass = log_posterior({kind, low, high, once, {}, {}}, point, context)[0];
      CHECK(std::abs(mass - exact - std::log(2e-4)) < 1e-6);
    }
  }
}

TEST(a_gumbel_fit_meets_its_likelihood_equations_even_beside_a_fill_value) {
  for (const double last : {5.0, 1e37, -1e37}) {
    std::vector<double> values = quantiles(Law::gumbel, 0, 50);
    values.back() = last;
    const LawFit fit = fit_law(Law::gumbel, {values, 50, {}, {}}, context)[0];
    double first = 0, second = 0;
    for (const double x : values) {
      const double w = (x - fit.parameters[0]) / fit.parameters[1];
      first += std::exp(-w);
      second += w * (1 - std::exp(-w));
    }
    CHECK(near(first, 50, 1e-4) && near(second, 50, 1e-4));
  }
}

TEST(the_true_law_is_found_between_a_floor_and_a_cap) {
  for (const Law law : {Law::gev, Law::pareto}) {
    for (const double shape : {-0.4, 0.0, 0.7}) {
      std::vector<double> values = quantiles(law, shape, 2000);
      std::vector<std::int8_t> sides(2000);
      std::fill_n(values.begin(), 400, values[400]);
      std::fill_n(sides.begin(), 400, -1);
      std::fill_n(values.rbegin(), 200, values[1799]);
      std::fill_n(sides.rbegin(), 200, 1);
      const auto found = fit_law(law, {values, 2000, sides, {}}, context)[0].parameters;
      CHECK(near(found[0], 0, 0.01) && near(found[1], 1, 0.01) && near(found[2], shape, 0.01));
    }
  }
}

TEST(each_sample_gets_its_own_slope) {
  const std::vector<double> noise = quantiles(Law::gev, 0.1, 41);
  std::vector<double> times(41), values;
  for (std::size_t i = 0; i < 41; ++i) times[i] = static_cast<double>(i * 17 % 41);
  for (int slope = 0; slope < 300; ++slope) {
    for (std::size_t i = 0; i < 41; ++i) values.push_back(noise[i] + slope * times[i]);
  }
  const auto fits = fit_law(Law::gev, {values, 41, {}, times}, context);
  for (std::size_t k = 0; k < 300; ++k) {
    CHECK(near(fits[k].parameters[3] - fits[0].parameters[3], static_cast<double>(k), 1e-6));
    CHECK(near(fits[k].log_likelihood, fits[0].log_likelihood, 1e-8));
  }
}

TEST(samples_that_cannot_be_fitted_are_refused) {
  const std::vector<double> plain{-1, 2, 3, 5}, same(4, 1.0), few(3);
  const std::vector<double> missing{1, 2, 3, std::numeric_limits<double>::quiet_NaN()};
  const std::vector<std::int8_t> sides(3);
  const auto refused = [&](Law law, const Observations& observations) {
    return throws<std::invalid_argument>([&] { fit_law(law, observations, context); });
  };
  CHECK(refused(Law::gev, {plain, 3, {}, {}}) && refused(Law::gev, {plain, 0, {}, {}}));
  CHECK(refused(Law::gev, {missing, 4, {}, {}}) && refused(Law::pareto, {plain, 4, {}, {}}));
  CHECK(refused(Law::gev, {plain, 4, sides, {}}) && refused(Law::gev, {plain, 4, {}, few}));
  CHECK(refused(Law::gev, {plain, 4, {}, same}));
  CHECK(std::isnan(fit_law(Law::gev, {same, 4, {}, {}}, context)[0].log_likelihood));
}

}  // namespace
}  // namespace pickands::tests
