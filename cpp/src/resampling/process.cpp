// Draws replicates of the empirical copula process with multipliers.
#include "resampling/process.hpp"

namespace pickands {

std::vector<double> powered_rows(const Sample& sample, double power, Context& context) {
  const std::size_t d = sample.dimension();
  std::vector<double> points(sample.size() * d);
  for (std::size_t j = 0; j < d; ++j) {
    for_rows(sample.size(), context, [&](std::size_t i) {
      points[i * d + j] = std::pow(sample.unit(sample.column(j)[i]), power);
    });
  }
  return points;
}

Process::Process(const std::vector<Margin>& margins, Context& context)
    : margins_(margins),
      context_(context),
      rows_(margins.front().sorted.size()),
      multipliers_(rows_ + 1),
      marginal_(margins.size() * (rows_ + 1)),
      tree_(rows_ + 1) {}

void Process::draw(Streams<kLanes>& streams) {
  const double scale = 1 / std::sqrt(real(rows_));
  for_rows(blocks_of(rows_, 2), context_, [&](std::size_t i) {
    for (std::size_t l = 0; l < kLanes; ++l) {
      const auto [first, second] = streams[l].normals();
      multipliers_[2 * i].lane[l] = scale * first;
      multipliers_[2 * i + 1].lane[l] = scale * second;
    }
  });
  Lanes mean{};
  for_rows(rows_, context_,
           [&](std::size_t i) { add_scaled(mean, 1 / real(rows_), multipliers_[i]); });
  for_rows(rows_, context_, [&](std::size_t i) { add_scaled(multipliers_[i], -1, mean); });
  for (std::size_t j = 0; j < margins_.size(); ++j) {
    Lanes* sums = &marginal_[j * (rows_ + 1)];
    sums[0] = Lanes{};
    for_rows(rows_, context_,
             [&](std::size_t i) { sums[margins_[j].position[i] + 1] = multipliers_[i]; });
    for_rows(rows_, context_, [&](std::size_t i) { add_scaled(sums[i + 1], 1, sums[i]); });
  }
}

void Process::evaluate(const ProcessPoints& points, Lanes* out) {
  const std::size_t d = margins_.size();
  points.orthants.sums(multipliers_.data(), tree_.data(), out, context_);
  for_rows(points.orthants.size(), context_, [&](std::size_t q) {
    for (std::size_t j = 0; j < d; ++j) {
      add_scaled(out[q], -points.derivatives[q * d + j], marginal(j, points.orthants.cut(q, j)));
    }
  });
}

}  // namespace pickands
