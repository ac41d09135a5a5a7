// The statistics of the calibrated test, on the data and on draws from a fitted copula.
#include "evtests/calibrator.hpp"

#include "resampling/rank_draws.hpp"

namespace pickands {
namespace {

constexpr std::size_t kCells = FieldGrid::kCells;
/// The fields that are held at once, and so the most that the centre is a mean of.
constexpr std::size_t kHeld = 2000;

/// Computes the residuals and the moments of samples that have the margins of the data.
class Summariser {
 public:
  Summariser(std::size_t rows, const Field& field, const Orthants& orthants, const TieRuns& ties)
      : field_(field),
        counter_(rows),
        counts_(kCells),
        quarters_(rows),
        sweep_(ties.sweep(rows, quarters_.data())) {
    sweep_.queries = orthants.queries().data();
    sweep_.query_count = kCells;
    sweep_.answers = counts_.data();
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
  CountSweep sweep_;
};

}  // namespace

Calibrator::Calibrator(const Sample& sample, const PolygonCopula& copula, const FieldGrid& grid,
                       const Replicates& most, Context& context)
    : copula_(copula),
      seed_(most.seed),
      field_(grid, sample.size()),
      margins_(margins_of(sample, context)),
      orthants_(margins_, field_.points(), context),
      ties_(margins_, context),
      held_(std::min(most.count + 1, kHeld) * kCells),
      total_(kCells),
      centre_(kCells) {
  field_.tabulate(context);
}

void Calibrator::summarise(std::size_t begin, std::size_t end, Context& context) {
  const std::size_t n = margins_[0].sorted.size();
  const std::size_t batch = RankDraws::batch(n, context);
  context.run(blocks_of(end - begin, batch), real(batch * (20 * n + 3000)), [&](TaskQueue& queue) {
    RankDraws draws(copula_, n, seed_);
    Summariser summariser(n, field_, orthants_, ties_);
    std::array<double, kCells> passing;
    for (std::size_t task = 0; queue.next(task);) {
      const std::size_t first = begin + task * batch;
      const std::size_t stop = std::min(first + batch, end);
      draws.prepare(std::max<std::size_t>(first, 1) - 1, stop - 1, context);
      for (std::size_t s = first; s < stop; ++s) {
        double* residuals = s < kHeld ? &held_[s * kCells] : passing.data();
        summariser(s == 0 ? margins_[1].position.data() : draws.draw(s - 1, context), residuals,
                   &moments_[s * kPowers.size()], context);
        if (s >= kHeld) squares_[s] = field_.statistic(residuals, centre_.data(), context);
      }
      context.advance(stop - first);
    }
  });
}

void Calibrator::extend(std::size_t replicates, Context& context) {
  const std::size_t done = squares_.size();
  const std::size_t samples = replicates + 1;
  const std::size_t held = std::min(samples, kHeld);
  squares_.resize(samples);
  moments_.resize(samples * kPowers.size());
  context.expect(samples - done);
  if (done < held) {
    summarise(done, held, context);
    for (std::size_t s = done; s < held; ++s) {
      for (std::size_t q = 0; q < kCells; ++q) total_[q] += held_[s * kCells + q];
    }
    for (std::size_t q = 0; q < kCells; ++q) centre_[q] = total_[q] / real(held);
    context.run(held, 1000, [&](TaskQueue& queue) {
      for (std::size_t s = 0; queue.next(s);) {
        squares_[s] = field_.statistic(&held_[s * kCells], centre_.data(), context);
      }
    });
  }
  summarise(std::max(done, held), samples, context);
}

std::vector<double> Calibrator::residuals() const {
  std::vector<double> centred(kCells);
  for (std::size_t q = 0; q < kCells; ++q) centred[q] = held_[q] - centre_[q];
  return centred;
}

Calibration calibrate(const Sample& sample, const PolygonCopula& copula, const FieldGrid& grid,
                      const Replicates& replicates, Context& context) {
  sample.require_pair();
  require_valid(replicates);
  Calibrator calibrator(sample, copula, grid, replicates, context);
  calibrator.extend(replicates.count, context);
  const std::vector<double>& squares = calibrator.squares();
  return {{squares[0], {squares.begin() + 1, squares.end()}, calibrator.residuals()},
          calibrator.moments()};
}

}  // namespace pickands
