// The chance that storms flood enough columns, one of them alone or several together.
#include <cmath>

#include "kernels/kernels.hpp"
#include "pickands/exceedances.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

constexpr std::size_t kShapes = ExceedanceKernels::kShapes;
/// More storms are added until they could change the answer by less than this share.
constexpr double kTolerance = 1e-4;

/// P(N > k) for a Poisson N, from k = 0 to where that is under 1e-300.
std::vector<double> poisson_tails(double mean) {
  std::vector<double> tails(static_cast<std::size_t>(mean + 40 * std::sqrt(mean)) + 200);
  double log_term = -mean;
  for (std::size_t k = 0; k + 1 < tails.size() && (real(k) < mean || log_term > -700); ++k) {
    tails[k] = std::exp(log_term += std::log(mean / real(k + 1)));
  }
  for (std::size_t k = tails.size() - 1; k-- > 0;) tails[k] += tails[k + 1];
  return tails;
}

/// Answers one question after another, in the same memory.
class Floods {
 public:
  Floods(const Spectrum& spectrum, Doubles column_sums, Context& context)
      : spectrum_(spectrum),
        column_sums_(column_sums),
        context_(context),
        n_(spectrum.lots.size()),
        d_(column_sums.size()),
        words_(blocks_of(d_, 64)),
        work_(d_ * kShapes),
        tops_(n_),
        chosen_(n_ + 1),
        flooded_(n_ * words_),
        united_(n_ * words_) {}

  double operator()(const double* depths, std::size_t count) {
    const auto [peaks, kth] = add_peaks(depths, count);
    if (peaks < 1e-305) return 0;
    // The mean of each column of the shapes is 1, which serves as a control.
    const double mean = peaks / sum_of(d_, [&](auto j) { return depths[j] * column_sums_[j]; }) *
                        sum_of(d_, [&](auto j) { return depths[j]; });
    const std::vector<double> more = poisson_tails(mean);
    double enough = kth / peaks;
    double total = enough * -std::expm1(-mean);
    for (std::size_t storms = 1; more[storms] * (1 - enough) > kTolerance * total + 1e-300;
         ++storms) {
      if (storms == 1) flood(depths, peaks);
      const double now = std::max(real(unite(storms % n_, count)) / real(n_), enough);
      total += more[storms] * (now - enough);
      enough = now;
      context_.check();
    }
    return total;
  }

 private:
  /// Keeps each shape's greatest entry. Gives the sums of those, and of the count-th greatest.
  std::array<double, 2> add_peaks(const double* depths, std::size_t count) {
    std::array<double, 2> sums{};
    std::array<double, kShapes> kth;
    for (std::size_t begin = 0; begin < n_; begin += kShapes) {
      const std::size_t size = std::min(kShapes, n_ - begin);
      context_.kernels().exceedances.peaks(&spectrum_.shapes[begin], n_, depths, d_, count, size,
                                           work_.data(), &tops_[begin], kth.data());
      sums[0] += sum_of(size, [&](std::size_t i) { return tops_[begin + i]; });
      sums[1] += sum_of(size, [&](std::size_t i) { return kth[i]; });
    }
    return sums;
  }

  /// Gives each lot the shape in whose part of the sum of `tops_` it lies.
  void choose(double peaks) {
    std::fill_n(chosen_.data(), n_ + 1, 0);
    const double* lots = spectrum_.lots.data();
    const double scale = 1 / peaks;
    const auto last = static_cast<std::int64_t>(n_ - 1);
    double sum = 0;
    for (std::size_t i = 0; i + 1 < n_; ++i) {
      const double share = (sum += tops_[i]) * scale;
      const auto near = std::min(static_cast<std::int64_t>(share * real(n_)), last);
      ++chosen_[static_cast<std::size_t>(near) + (lots[near] <= share ? 1 : 0)];
    }
    std::uint32_t passed = 0;
    for (std::size_t k = 0; k < n_; ++k) chosen_[k] = passed += chosen_[k];
  }

  /// The columns that each lot's storm floods, given that it floods one.
  void flood(const double* depths, double peaks) {
    choose(peaks);
    std::array<double, kShapes> bars;
    std::array<std::uint64_t, kShapes> sets;
    for (std::size_t begin = 0; begin < n_; begin += kShapes) {
      const std::size_t size = std::min(kShapes, n_ - begin);
      const std::uint32_t* chosen = &chosen_[begin];
      for (std::size_t i = 0; i < size; ++i)
        bars[i] = tops_[chosen[i]] * spectrum_.sizes[begin + i];
      for (std::size_t w = 0; w < words_; ++w) {
        context_.kernels().exceedances.passed(&spectrum_.shapes[64 * w * n_], n_, depths + 64 * w,
                                              std::min<std::size_t>(64, d_ - 64 * w), chosen,
                                              bars.data(), size, sets.data());
        for (std::size_t i = 0; i < size; ++i) {
          flooded_[spectrum_.places[begin + i] * words_ + w] = sets[i];
        }
      }
    }
    united_ = flooded_;
  }

  /// Joins each set with the storm `lag` places before it, and counts those that are enough.
  std::size_t unite(std::size_t lag, std::size_t count) {
    const auto kernel = context_.kernels().exceedances.unite;
    return kernel(&united_[lag * words_], flooded_.data(), n_ - lag, words_, count) +
           kernel(united_.data(), flooded_.data() + (n_ - lag) * words_, lag, words_, count);
  }

  const Spectrum& spectrum_;
  Doubles column_sums_;
  Context& context_;
  std::size_t n_, d_, words_;
  Buffer<double> work_, tops_;
  Buffer<std::uint32_t> chosen_;
  std::vector<std::uint64_t> flooded_, united_;
};

}  // namespace

std::vector<double> flood_chances(const Spectrum& spectrum, const CountQuestions& questions,
                                  Context& context) {
  const std::size_t n = spectrum.lots.size();
  const std::size_t m = questions.counts.size();
  require(n >= 1 && n <= UINT32_MAX && spectrum.places.size() == n && spectrum.sizes.size() == n,
          "each lot needs a place and a size");
  const std::size_t d = spectrum.shapes.size() / n;
  require(spectrum.shapes.size() == d * n && questions.values.size() == d * m,
          "each shape and each question needs one value per column");
  for (const std::size_t place : spectrum.places) require(place < n, "a place is out of range");
  for (const std::size_t count : questions.counts) {
    require(count >= 1 && count <= d, "a count lies between 1 and the number of columns");
  }
  for (const double depth : questions.values) {
    require(depth >= 0 && depth <= 750, "a depth is out of range");
  }
  std::vector<double> sums(d);
  for (std::size_t j = 0; j < d; ++j) {
    const double* column = &spectrum.shapes[j * n];
    sums[j] = sum_of(n, [=](std::size_t i) { return column[i] >= 0 ? column[i] : HUGE_VAL; });
    require(sums[j] <= 1e9 * real(n), "the shapes are out of range");
  }
  std::vector<double> found(m);
  context.expect(m);
  context.run(m, real(n * (d + 10)), [&](TaskQueue& queue) {
    Floods floods(spectrum, sums, context);
    for (std::size_t q = 0; queue.next(q); context.advance()) {
      found[q] = floods(&questions.values[q * d], questions.counts[q]);
    }
  });
  return found;
}

}  // namespace pickands
