// The statistics of the calibrated test, on the data and on draws from a fitted copula.
#include "evtests/field.hpp"
#include "ranks/orthants.hpp"
#include "resampling/rank_draws.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

constexpr std::size_t kCells = FieldGrid::kCells;
/// The fields that are held at once, and so the most that the centre is a mean of.
constexpr std::size_t kHeld = 2000;

/// The runs of ties of both columns, as `CountSweep` wants them. Empty if there are none.
struct TieRuns {
  TieRuns(const std::vector<Margin>& margins, Context& context) {
    const auto tied = [](const Margin& margin) {
      return std::adjacent_find(margin.sorted.begin(), margin.sorted.end()) != margin.sorted.end();
    };
    if (!tied(margins[0]) && !tied(margins[1])) return;
    const auto mark = [&](const Margin& margin, std::vector<std::uint32_t>& out, bool with_end) {
      out.resize(margin.sorted.size());
      const auto rank = [&](std::size_t i) { return margin.sorted[i]; };
      for_runs(out.size(), context, rank, [&](std::size_t begin, std::size_t end) {
        std::fill_n(&out[begin], end - begin, static_cast<std::uint32_t>(with_end ? end : begin));
      });
    };
    mark(margins[0], run_end, true);
    mark(margins[1], tie_begin, false);
    mark(margins[1], tie_end, true);
  }

  std::vector<std::uint32_t> run_end, tie_begin, tie_end;
};

/// Computes the residuals and the moments of samples that have the margins of the data.
class Summariser {
 public:
  Summariser(std::size_t rows, const Field& field, const Orthants& orthants, const TieRuns& ties)
      : field_(field), counter_(rows), counts_(kCells), quarters_(rows) {
    sweep_.size = rows;
    sweep_.queries = orthants.queries().data();
    sweep_.query_count = kCells;
    sweep_.answers = counts_.data();
    sweep_.quarters = quarters_.data();
    if (ties.run_end.empty()) return;
    sweep_.run_end = ties.run_end.data();
    sweep_.tie_begin = ties.tie_begin.data();
    sweep_.tie_end = ties.tie_end.data();
  }

  void operator()(const std::uint32_t* position, double* residuals, double* moments,
                  Context& context) {
    const double n = real(sweep_.size);
    sweep_.position = position;
    counter_.run(sweep_, context);
    field_.residuals(counts_.data(), residuals, context);
    std::array<double, kPowers.size()> sums{};
    for_blocks(sweep_.size, 1 << 16, context, [&](std::size_t begin, std::size_t count) {
      context.kernels().add_powers(&quarters_[begin], count, 0.25 / n, sums.data());
    });
    for (std::size_t p = 0; p < sums.size(); ++p) moments[p] = sums[p] / n;
  }

 private:
  const Field& field_;
  Counter counter_;
  Buffer<std::uint32_t> counts_;
  Buffer<std::uint32_t> quarters_;
  CountSweep sweep_{};
};

}  // namespace

Calibration calibrate(const Sample& sample, const PolygonCopula& copula, const FieldGrid& grid,
                      const Replicates& replicates, Context& context) {
  sample.require_pair();
  require_valid(replicates);
  const std::size_t n = sample.size();
  const Field field(grid, n);
  const auto margins = margins_of(sample, context);
  const Orthants orthants(margins, field.points(), context);
  const TieRuns ties(margins, context);

  // Sample 0 is the data, and sample r + 1 is replicate r.
  const std::size_t samples = replicates.count + 1;
  const Buffer<double> fields(std::min(samples, kHeld) * kCells);
  std::vector<double> centre(kCells);
  std::vector<double> statistics(samples);
  Calibration result;
  result.moments.resize(samples * kPowers.size());
  context.expect(samples);
  for_blocks(samples, kHeld, context, [&](std::size_t begin, std::size_t count) {
    context.run(count, 40 * real(n) + 5000, [&](TaskQueue& queue) {
      RankDraws draws(copula, n, replicates.seed);
      Summariser summarise(n, field, orthants, ties);
      for (std::size_t i = 0; queue.next(i); context.advance()) {
        const std::size_t s = begin + i;
        summarise(s == 0 ? margins[1].position.data() : draws.draw(s - 1, context),
                  &fields[i * kCells], &result.moments[s * kPowers.size()], context);
      }
    });
    if (begin == 0) {
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t q = 0; q < kCells; ++q) centre[q] += fields[i * kCells + q];
      }
      for (std::size_t q = 0; q < kCells; ++q) {
        centre[q] /= real(count);
        result.field.residuals.push_back(fields[q] - centre[q]);
      }
    }
    context.run(count, 1000, [&](TaskQueue& queue) {
      for (std::size_t i = 0; queue.next(i);) {
        statistics[begin + i] = field.statistic(&fields[i * kCells], centre.data());
      }
    });
  });
  result.field.statistic = statistics.front();
  result.field.replicates.assign(statistics.begin() + 1, statistics.end());
  return result;
}

}  // namespace pickands
