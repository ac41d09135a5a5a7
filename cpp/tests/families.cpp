// Checks the fits of the families against closed forms, and the tables of the sampler.
#include "pickands/families.hpp"

#include "check.hpp"
#include "pickands/chebyshev.hpp"

namespace pickands::tests {
namespace {

const Coordinate kStrength{0, 0.5, 0, 15};

TEST(tau_gives_the_parameters_that_have_a_closed_form) {
  const FamilyPoint gumbel = fit_tau({Form::logistic, {1, 1, 1}, {kStrength}}, 0.75, context);
  CHECK(near(first_parameter(Form::logistic, gumbel.point[0], 0), 4, 1e-10));
  const FamilyModel shock{Form::marshall_olkin, {1, 0.8, 1}, {kStrength}};
  const FamilyPoint found = fit_tau(shock, 0.4 / 0.9, context);
  CHECK(near(first_parameter(Form::marshall_olkin, found.point[0], 0), 0.5, 1e-10));
}

TEST(the_strength_gives_the_tail_dependence) {
  for (const double tail : {0.01, 0.5, 0.99}) {
    const double strength = -std::log1p(-tail);
    CHECK(near(std::erfc(first_parameter(Form::husler_reiss, strength, 0) / std::sqrt(2)), tail));
    CHECK(near(1 - std::sqrt((1 - first_parameter(Form::extremal_t, strength, 1)) / 2), tail));
  }
}

TEST(the_nearest_member_to_a_member_is_itself) {
  std::vector<double> t, a;
  for (int j = 1; j < 300; ++j) {
    t.push_back(j / 300.0);
    const double first = 0.5 * (1 - t.back()), second = 0.8 * t.back();
    a.push_back(1 - first - second + std::hypot(first, second));
  }
  const FamilyModel model{Form::logistic, {1, 1, 1}, {kStrength, {1, 0, -4, 0}, {2, 0, -4, 0}}};
  const Parameters point = fit_distance(model, t, a, 1, context).point;
  CHECK(near(first_parameter(Form::logistic, point[0], 0), 2, 1e-6));
  CHECK(near(std::exp(point[1]), 0.5, 1e-6) && near(std::exp(point[2]), 0.8, 1e-6));
}

TEST(misfits_do_not_depend_on_threads_or_instruction_set) {
  const Data data(300, 2, 40, context);
  const std::vector<double> knots{0, 0.4, 1}, values{1, 0.7, 1};
  for (const Form form : {Form::logistic, Form::negative_logistic, Form::husler_reiss, Form::mixed,
                          Form::extremal_t}) {
    for (const FitMethod method : {FitMethod::likelihood, FitMethod::tau, FitMethod::distance}) {
      const auto misfits = [&](Context& running) {
        return simulate_misfits(data.sample(), {knots, values}, true,
                                {form, {1, 1, 1}, {kStrength}}, {method, {}, 100}, {12, 1},
                                running);
      };
      Context plain(1, Simd::baseline);
      CHECK(misfits(context) == misfits(plain));
    }
  }
}

TEST(a_table_sums_the_series_of_each_cell_and_has_no_value_outside) {
  const std::vector<double> edges{0, 2, 3}, x{1.5, 2, -1, 3, 2.75};
  const std::vector<double> series{1, 0, 0, 0, 1, 0, 0, 0, 1, 5, 0, 0, 0, 2, 0, 0, 0, 3};
  const std::vector<double> found = chebyshev_table(edges, series, x, context);
  CHECK(found[0] == 1 && found[5] == 0.5 && found[10] == -0.5);
  CHECK(found[1] == 5 && found[6] == -2 && found[11] == 3 && found[14] == -1.5);
  CHECK(std::isnan(found[2]) && std::isnan(found[3]));
}

}  // namespace
}  // namespace pickands::tests
