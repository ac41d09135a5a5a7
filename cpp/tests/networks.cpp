// Storms, counts along rays and chances of many columns, against their definitions.
#include <algorithm>
#include <numeric>

#include "check.hpp"
#include "kernels/kernels.hpp"
#include "pickands/box_cox.hpp"
#include "pickands/counting.hpp"
#include "pickands/exceedances.hpp"
#include "pickands/network.hpp"
#include "pickands/normal_equations.hpp"
#include "support/nnls.hpp"
#include "support/support.hpp"

namespace pickands::tests {
namespace {

/// Many small storms of several strengths, one large one, and shares of 0.
struct Mixture {
  explicit Mixture(std::size_t columns) : d(columns), strengths(41), shares(41 * columns) {
    for (std::size_t k = 0; k < 40; ++k) {
      strengths[k] = std::array{1.0, 1.2, 4.0, 30.0, HUGE_VAL}[k % 5];
      for (std::size_t j = 0; j < d; ++j) shares[k * d + j] = real((k + j + k / 4) % 4) / 100;
    }
    strengths[40] = 2;
    std::fill_n(&shares[40 * d], d, 0.4);
  }
  Storms storms() const { return {shares, strengths}; }

  double tail(const double* x) const {
    return sum_of(strengths.size(), [&](std::size_t k) {
      double top = 0;
      for (std::size_t j = 0; j < d; ++j) top = std::max(top, shares[k * d + j] * x[j]);
      if (top == 0) return 0.0;
      const auto power = [&](std::size_t j) {
        return std::pow(shares[k * d + j] * x[j] / top, strengths[k]);
      };
      return top * std::pow(sum_of(d, power), 1 / strengths[k]);
    });
  }

  std::size_t d;
  std::vector<double> strengths, shares;
};

std::vector<double> uniforms(std::size_t n) {
  std::mt19937_64 random(n);
  std::vector<double> found(n);
  for (double& u : found) u = (static_cast<double>(random() >> 12) + 0.5) * 0x1p-52;
  return found;
}

TEST(the_tail_function_of_storms_is_its_formula) {
  const Mixture mixture(5);
  auto points = uniforms(std::size_t{5} * 77);
  for (double& x : points) x = x < 0.3 ? 0 : std::pow(x, 30);
  const auto found = storm_tail(mixture.storms(), points, context);
  const auto terms = storm_terms(mixture.storms(), points, context);
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double expected = mixture.tail(&points[5 * i]);
    CHECK(near(found[i], expected, 1e-14 * expected));
    CHECK(near(sum_of(41, [&](auto k) { return terms[k * 77 + i]; }), expected, 1e-14 * expected));
  }
}

TEST(samples_of_storms_have_their_tail_function) {
  constexpr std::size_t kRows = 20'001;
  const Mixture mixture(3);
  const auto depths = sample_storms(mixture.storms(), kRows, 7, context);
  for (const auto& x :
       {std::array{1.0, 0.0, 0.0}, std::array{1.0, 1.0, 1.0}, std::array{0.2, 0.0, 1.0}}) {
    // The least of depth / x is exponential with the rate l(x).
    const double sum = sum_of(kRows, [&](std::size_t i) {
      double least = HUGE_VAL;
      for (std::size_t j = 0; j < 3; ++j) {
        if (x[j] > 0) least = std::min(least, depths[j * kRows + i] / x[j]);
      }
      return least;
    });
    CHECK(near(sum / kRows * mixture.tail(x.data()), 1, 4 / std::sqrt(kRows)));
  }
  Context alone(1, Simd::baseline);
  CHECK(depths == sample_storms(mixture.storms(), kRows, 7, alone));
}

TEST(one_storm_is_added_by_the_formula_of_kanter) {
  constexpr std::size_t kRows = 1030;
  const auto own = uniforms(kRows);
  const auto angles = uniforms(kRows + 1);
  const auto waits = uniforms(kRows + 2);
  const std::vector<double> shares{0, 0.5};
  std::vector<double> scores(2 * kRows);
  add_storm(shares, 4, {own, {angles.data(), kRows}, {waits.data(), kRows}}, scores, context);
  for (std::size_t i = 0; i < kRows; ++i) {
    const double angle = std::acos(-1.0) * angles[i];
    const double factor = std::pow(std::sin(0.75 * angle) / waits[i], 0.75) *
                          std::pow(std::sin(0.25 * angle), 0.25) / std::sin(angle);
    CHECK(scores[i] == 0);
    CHECK(near(scores[kRows + i], std::max(std::log(0.5 * factor / std::pow(own[i], 0.25)), 0.0),
               1e-10));
  }
}

TEST(keys_are_ranked_by_counting_unless_two_are_equal) {
  for (const std::size_t n : {1U, 31U, 33U, 256U}) {
    std::vector<std::int32_t> keys(n);
    std::vector<std::uint32_t> places(n);
    for (std::size_t i = 0; i < n; ++i) keys[i] = static_cast<std::int32_t>(i * 5 % n) * 1000;
    CHECK(context.kernels().rays.count_places(keys.data(), n, places.data()));
    for (std::size_t i = 0; i < n; ++i) CHECK(places[i] == i * 5 % n);
    keys[n - 1] = keys[0];
    CHECK(context.kernels().rays.count_places(keys.data(), n, places.data()) == (n == 1));
  }
}

TEST(rays_count_the_rows_below_their_steps) {
  const std::vector<double> rays{0.7, 0, 0.4, 0.2, 0.3, 0.6, 0, 9, 0, 1e-6, 1e-6, 0};
  std::vector<double> points;
  for (std::size_t q = 0; q < rays.size(); q += 3) {
    for (std::size_t k = 0; k < 3 * Probes::kSteps; ++k) {
      const std::size_t step = k / 3;
      points.push_back(std::pow((real(step) + 0.5) / Probes::kSteps, rays[q + k % 3]));
    }
  }
  for (const std::size_t n : {5U, 128U, 129U, 1100U}) {
    for (const double levels : {9.0, 1e15}) {
      const Data data(n, 3, levels, context);
      CHECK(summarise_network(data.sample(), {{}, rays}, context).counts ==
            count_below(data.sample(), points, context));
    }
  }
}

TEST(a_replicate_of_a_network_is_the_same_however_it_is_asked_for) {
  const Mixture mixture(3);
  const std::vector<std::uint32_t> pairs{0, 2};
  const std::vector<double> rays{0.5, 0.4, 0.3};
  for (const std::size_t n : {60U, 600U}) {
    const Data data(n, 3, 200, context);
    const auto drawn =
        simulate_network(data.sample(), mixture.storms(), {pairs, rays}, 5, {40, 1}, context);
    const auto ranks = draw_network(data.sample(), mixture.storms(), 44, 1, context);
    const auto last = summarise_network({ranks, 3}, {pairs, rays}, context);
    CHECK(std::equal(last.counts.rbegin(), last.counts.rend(), drawn.counts.rbegin()));
    CHECK(std::equal(last.moments.rbegin(), last.moments.rend(), drawn.moments.rbegin(),
                     [](double a, double b) { return near(a, b); }));
  }
}

TEST(the_field_of_a_ray_is_its_residual_sum_of_squares) {
  // Counts with the depths -2 log y lie on the line. With 1 added, a constant is left to fit.
  std::vector<double> depths(2 * Probes::kSteps);
  std::vector<std::uint32_t> counts(depths.size());
  std::iota(counts.begin(), counts.end(), 0);
  double sum = 0;
  double squares = 0;
  for (std::size_t k = 0; k < Probes::kSteps; ++k) {
    const double log_y = std::log((real(k) + 0.5) / Probes::kSteps);
    depths[k] = -2 * log_y;
    depths[Probes::kSteps + k] = 1 - 2 * log_y;
    sum += log_y;
    squares += log_y * log_y;
  }
  const std::vector<double> steps(Probes::kSteps, 1);
  const std::vector<double> ray{3};
  const double left = 3 * (Probes::kSteps - sum * sum / squares);
  const auto found =
      ray_fields(counts, {depths, steps, ray}, std::vector<double>(Probes::kSteps), context);
  CHECK(near(found.fields[0], 0) && near(found.fields[1], left));
  CHECK(near(ray_fields(counts, {depths, steps, ray}, {}, context).fields[0], left / 4));
}

TEST(events_are_weighed_as_one_by_one) {
  constexpr std::size_t kEvents = 301;
  constexpr std::size_t kColumns = 4;
  const auto weights = uniforms(kEvents);
  const auto chances = uniforms(kColumns * 300);
  std::vector<std::int16_t> ranks(kColumns * kEvents);
  std::vector<double> edges(ranks.size());
  for (std::size_t i = 0; i < ranks.size(); ++i) {
    ranks[i] = static_cast<std::int16_t>(i * (1 + i / kEvents) % kEvents);
    edges[i] = real(i % kEvents) / kEvents;
  }
  std::vector<std::uint32_t> counts(300);
  for (std::uint32_t q = 0; q < counts.size(); ++q) counts[q] = 1 + q % kColumns;
  const auto found = weigh_events({ranks, edges, weights}, {chances, counts}, context);
  for (std::size_t q = 0; q < counts.size(); ++q) {
    const double expected = sum_of(kEvents, [&](std::size_t e) {
      std::size_t exceeding = 0;
      for (std::size_t j = 0; j < kColumns; ++j) {
        exceeding +=
            edges[static_cast<std::size_t>(ranks[j * kEvents + e])] < chances[q * kColumns + j] ? 1
                                                                                                : 0;
      }
      return exceeding >= counts[q] ? weights[e] : 0;
    });
    CHECK(near(found[q], expected, 1e-11));
  }
}

TEST(storms_that_hit_one_column_each_flood_independently) {
  for (const std::size_t d : {3U, 65U}) {
    const std::size_t n = 6500 - 6500 % d;
    std::vector<double> shapes(d * n);
    std::vector<double> lots(n);
    std::vector<std::uint32_t> places(n);
    const auto sizes = uniforms(n);
    for (std::size_t i = 0; i < n; ++i) {
      shapes[i % d * n + i] = real(d);
      lots[i] = (real(i) + 0.5) / real(n);
    }
    std::iota(places.begin(), places.end(), 0);
    std::sort(places.begin(), places.end(), [&](auto a, auto b) { return sizes[a] < sizes[b]; });
    const std::vector<double> depths(2 * d, 1 / real(d));
    const std::vector<std::uint32_t> counts{1, 2};
    const auto found = flood_chances({shapes, lots, places, sizes}, {depths, counts}, context);
    const double none = std::exp(-1.0);
    CHECK(near(found[0], 1 - none));
    // Only the share of the n pairs of storms that hit two columns is simulated.
    CHECK(near(found[1], 1 - none - real(d) * std::expm1(1 / real(d)) * none,
               4 * 0.27 * 0.5 / std::sqrt(real(n))));
  }
}

TEST(the_normal_equations_give_the_orthogonal_solution_from_any_start) {
  constexpr std::size_t kColumns = 30;
  std::vector<std::vector<double>> columns(kColumns + 1, std::vector<double>(40));
  const auto entries = uniforms(40 * columns.size());
  for (std::size_t i = 0; i < entries.size(); ++i) columns[i / 40][i % 40] = entries[i];
  const auto target = columns.back();
  columns.pop_back();
  std::vector<double> gram;
  std::vector<double> products;
  for (const auto& column : columns) {
    const auto dot = [&](const auto& other) {
      return std::inner_product(column.begin(), column.end(), other.begin(), 0.0);
    };
    for (const auto& other : columns) gram.push_back(dot(other));
    products.push_back(dot(target));
  }
  const auto expected = nonnegative_least_squares(columns, target);
  for (const double start : {0.0, 1.0}) {
    const auto found =
        solve_normal_equations(gram, products, std::vector(kColumns, start), context);
    for (std::size_t j = 0; j < kColumns; ++j) CHECK(near(found[j], expected[j]));
  }
}

TEST(the_inverse_box_cox_transform_keeps_its_digits) {
  const std::vector<double> z{0, 1e-9, -0.3, 0.4, 3, -40, 200, HUGE_VAL, -HUGE_VAL};
  const std::vector<double> shapes{1e-7, -0.9, 5};
  const auto found = inverse_box_cox(z, shapes, context);
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double shape = shapes[i / z.size()];
    const double expected = std::expm1(shape * z[i % z.size()]) / shape;
    CHECK(found[i] == expected || near(found[i] / expected, 1, 1e-15));
  }
  CHECK(std::isnan(inverse_box_cox(std::vector{std::nan("")}, shapes, context)[0]));
}

TEST(a_skewness_gives_back_its_shape_or_the_nearest_limit) {
  // Three values have the L-skewness (a - 2 b + c) / (c - a), which here is tanh(shape / 2).
  const std::vector<double> weights{1. / 3, 1. / 3, 1. / 3,  -1. / 3, 0,
                                    1. / 3, 1. / 3, -2. / 3, 1. / 3};
  const std::vector<double> variates{-1, 0, 1, -1, 0, 1, -1, 0, 1};
  const std::vector<double> skews{std::tanh(0.35), -0.99, 0.999};
  const auto found = match_skews({variates, skews, weights, -2, 5}, context);
  CHECK(near(found[0], 0.7, 1e-6) && found[3] == -2 && found[6] == 5);
  CHECK(near(found[1], 2 * (std::cosh(found[0]) - 1) / (3 * found[0])));
  CHECK(near(found[2], 2 * std::sinh(found[0]) / (3 * found[0])));
}

}  // namespace
}  // namespace pickands::tests
