// Counts the rows below the steps of rays, and weighs the residuals of those counts.
#include "evtests/rays.hpp"

#include <cmath>
#include <numeric>

#include "kernels/kernels.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

constexpr std::size_t kSteps = Probes::kSteps;

}  // namespace

Rays::Rays(Doubles weights, const std::vector<Doubles>& depths, Context& context)
    : rows_(depths.front().size()), first_set_(depths.size() * rows_) {
  const std::size_t d = depths.size();
  require(weights.size() % d == 0, "each ray needs one weight per column");
  require(weights.size() * kSteps + d < UINT32_MAX, "there are too many rays");
  std::array<double, kSteps> steps;
  // A row on a step is below it, however its depth was rounded.
  for (std::size_t k = 0; k < kSteps; ++k) steps[k] = -std::log((real(k) + 0.5 + 1e-12) / kSteps);

  // For now a corner is a cut, `first_set_` marks the cuts, and `columns` tells whose they are.
  std::vector<std::uint32_t> columns;
  std::vector<std::uint32_t> own;
  for (const double* ray = weights.begin(); ray != weights.end(); ray += d) {
    own.clear();
    for (std::uint32_t j = 0; j < d; ++j) {
      require(ray[j] == 0 || (ray[j] >= 1e-9 && ray[j] <= 1e9), "a weight is out of range");
      if (ray[j] > 0) own.push_back(j);
    }
    require(!own.empty(), "a ray needs a positive weight");
    terms_.push_back(static_cast<std::uint32_t>(own.size()));
    for (const double step : steps) {
      for (const std::uint32_t j : own) {
        const auto below = [&](double depth) { return depth > ray[j] * step; };
        const auto cut = static_cast<std::uint32_t>(
            std::partition_point(depths[j].begin(), depths[j].end(), below) - depths[j].begin());
        if (cut < rows_) first_set_[j * rows_ + cut] = 1;
        corners_.push_back(cut);
        columns.push_back(j);
      }
    }
    context.check();
  }
  std::uint32_t set = 0;
  for (std::size_t j = 0; j < d; ++j) {
    std::uint32_t* column = &first_set_[j * rows_];
    for_rows(rows_, context, [&](std::size_t place) { column[place] = set += column[place]; });
    column_ends_.push_back(++set);
  }
  for (std::size_t c = 0; c < corners_.size(); ++c) {
    const std::size_t j = columns[c];
    corners_[c] = (corners_[c] < rows_ ? first_set_[j * rows_ + corners_[c]] : column_ends_[j]) - 1;
  }
}

void Rays::count(const std::uint32_t* places, std::vector<std::uint64_t>& sets,
                 std::uint32_t* counts, Context& context) const {
  if (terms_.empty()) return;
  const std::size_t words =
      rows_ <= 64 * RaySweep::kFewWords ? RaySweep::kFewWords : RaySweep::kManyWords;
  for_blocks(rows_, 64 * words, context, [&](std::size_t begin, std::size_t count) {
    sets.assign(column_ends_.back() * words, 0);
    std::uint64_t* bits = sets.data();
    for (std::size_t j = 0; j < column_ends_.size(); ++j) {
      const std::uint32_t* first = &first_set_[j * rows_];
      const std::uint32_t* column = places + j * rows_ + begin;
      for (std::size_t i = 0; i < count; ++i) {
        bits[first[column[i]] * words + i / 64] |= std::uint64_t{1} << (i % 64);
      }
    }
    context.kernels().rays.count_rays({words, bits, column_ends_.size(), column_ends_.data(),
                                       size(), kSteps, terms_.data(), corners_.data(), counts});
  });
}

RayFields ray_fields(Span<const std::uint32_t> counts, const RayWeights& weights, Doubles centre,
                     Context& context) {
  const std::size_t cells = weights.rays.size() * kSteps;
  require(cells > 0 && counts.size() % cells == 0 && weights.steps.size() == kSteps &&
              (centre.empty() || centre.size() == cells),
          "the counts, the weights and the centre do not match");
  const auto greatest = std::accumulate(counts.begin(), counts.end(), std::uint32_t{0},
                                        [](auto a, auto b) { return std::max(a, b); });
  require(greatest < weights.depths.size(), "a count is out of range");
  std::array<double, kSteps> log_y;
  for (std::size_t k = 0; k < kSteps; ++k) log_y[k] = std::log((real(k) + 0.5) / kSteps);
  const double norm =
      sum_of(kSteps, [&](auto k) { return weights.steps[k] * log_y[k] * log_y[k]; });
  static_assert(kSteps % 4 == 0);
  const FieldRow row{kSteps, log_y.data(), weights.steps.data(), norm};

  const Kernels& kernels = context.kernels();
  RayFields found{std::vector<double>(counts.size() / cells), {centre.begin(), centre.end()}};
  const auto depth = [&](std::size_t s, std::size_t c) {
    return weights.depths[counts[s * cells + c]];
  };
  if (centre.empty()) {  // The residuals are linear, so their mean is that of the mean depths.
    found.centre.resize(cells);
    for (std::size_t s = 0; s < found.fields.size(); ++s) {
      for (std::size_t c = 0; c < cells; ++c) found.centre[c] += depth(s, c);
    }
    for (double& sum : found.centre) sum /= real(found.fields.size());
    kernels.fit_rows(row, cells, found.centre.data());
  }
  std::vector<double> values(cells);
  for (std::size_t s = 0; s < found.fields.size(); ++s) {
    for (std::size_t c = 0; c < cells; ++c) values[c] = depth(s, c);
    kernels.fit_rows(row, cells, values.data());
    for (std::size_t q = 0; q < weights.rays.size(); ++q) {
      found.fields[s] += weights.rays[q] * kernels.row_squares(row, kSteps, &values[q * kSteps],
                                                               &found.centre[q * kSteps]);
    }
    context.check();
  }
  return found;
}

}  // namespace pickands
