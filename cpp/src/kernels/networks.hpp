// What the hot loops for many columns take and give.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pickands {

/// The loops over a mixture of logistic storms, each of which has the index alpha = 1 / theta.
struct StormKernels {
  /// Arrays of points and of their values hold a multiple of this many valid entries.
  static constexpr std::size_t kPadding = 4;
  /// The points that `powers` and `norm` take at once.
  static constexpr std::size_t kPoints = 32;
  /// What `powers` gives at least for a positive number. The product of two is still normal.
  static constexpr double kLeastPower = 1e-150;

  /// alpha log S, for a positive stable S with Laplace transform exp(-s^alpha) and alpha < 1, from
  /// uniform angles on (0, 1] and standard exponential waits.
  void (*stable_logs)(double alpha, const double* angles, const double* waits, std::size_t n,
                      double* out);
  /// scores = max(scores, shift + common - alpha log own).
  void (*raise_scores)(double shift, const double* common, double alpha, const double* own,
                       std::size_t n, double* scores);
  /// Adds to each clock an exponential time with the mean `gap`. A level is -log of the clock.
  void (*arrivals)(const std::uint64_t* words, double gap, std::size_t n, double* clocks,
                   double* levels);
  /// Proposes G ~ Gamma(1 - alpha), with shift = level + alpha log G. A share Gamma(2 - alpha) of
  /// the proposals is accepted, and the others get the level -infinity.
  void (*gammas)(const std::uint64_t* words, const double* alphas, std::size_t n, double* levels,
                 double* gammas, double* shifts);
  /// values -= alpha log(floor + E), with a standard exponential E from each 32 bits.
  void (*spread)(const std::uint32_t* bits, const double* alphas, const double* floors,
                 std::size_t n, double* values);
  /// out = x^strength for x in [0, 1].
  void (*powers)(const double* x, double strength, std::size_t n, double* out);
  /// sums = the weighted sum of some rows of `powers`, and out = scale sums^alpha.
  void (*norm)(const double* powers, const std::uint32_t* rows, const double* weights,
               std::size_t n, double alpha, double scale, double* sums, double* out);
};

/// Sets of rows as bits, and the sets whose common rows are counted.
struct RaySweep {
  static constexpr std::size_t kFewWords = 2;
  static constexpr std::size_t kManyWords = 8;

  /// The length of a set: one of those two.
  std::size_t words;
  /// Each is first joined with those before it in its column.
  std::uint64_t* sets;
  std::size_t columns;
  const std::uint32_t* column_ends;
  std::size_t rays, steps;
  /// The number of columns of each ray, and for each of its steps the numbers of that many sets.
  const std::uint32_t* terms;
  const std::uint32_t* corners;
  /// Is added to, for each ray and step.
  std::uint32_t* counts;
};

struct RayKernels {
  /// Up to this many keys, it is quicker to compare all with all than to sort them.
  static constexpr std::size_t kCounted = 256;

  /// The number of keys below each of n <= kCounted. False if any two are equal.
  bool (*count_places)(const std::int32_t* keys, std::size_t n, std::uint32_t* places);
  void (*count_rays)(const RaySweep& sweep);
};

/// Some events, with the weight of each as three digits of 15 bits.
struct EventTile {
  static constexpr std::size_t kEvents = 128;
  static constexpr std::size_t kDigits = 3;

  std::size_t columns;
  /// kEvents entries for each column, and for each digit from the highest.
  const std::int16_t* ranks;
  const std::int16_t* digits;
  /// The least rank in each column.
  const std::int16_t* least;
  /// The weight of the lowest digit.
  double unit;
};

/// The loops that count the columns which exceed their values.
struct ExceedanceKernels {
  /// The questions that `weigh` takes at once, and the shapes that `peaks` does.
  static constexpr std::size_t kQuestions = 256;
  static constexpr std::size_t kShapes = 64;

  /// Adds to each total the weight of the events with `counts` or more ranks below the question's
  /// limits. Those have kQuestions entries for each column.
  void (*weigh)(const EventTile& tile, const std::int16_t* limits, const std::int16_t* counts,
                double* totals);
  /// The greatest and the k-th greatest of depth_j shapes[j stride + i] over the d columns, for
  /// i < n <= kShapes. `work` holds d kShapes numbers.
  void (*peaks)(const double* shapes, std::size_t stride, const double* depths, std::size_t d,
                std::size_t k, std::size_t n, double* work, double* tops, double* kth);
  /// Bit j of sets[i] tells whether depth_j shapes[j stride + chosen[i]] > bars[i], for d <= 64.
  /// It may write all of kShapes sets.
  void (*passed)(const double* shapes, std::size_t stride, const double* depths, std::size_t d,
                 const std::uint32_t* chosen, const double* bars, std::size_t n,
                 std::uint64_t* sets);
  /// Adds `more` to n sets of `words` words each, and tells how many then have `count` members.
  std::size_t (*unite)(std::uint64_t* sets, const std::uint64_t* more, std::size_t n,
                       std::size_t words, std::size_t count);
};

}  // namespace pickands
