// Heffernan and Tawn's conditional extremes: Y = a X + X^b Z, given a high X on the Laplace scale.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "pickands/context.hpp"
#include "pickands/span.hpp"

namespace pickands {

/// The rows in which one column is high.
struct Exceedances {
  /// That column's values, all positive.
  Doubles x;
  /// The values of the columns that are regressed on it, one column after another.
  Doubles y;
};

/// The search keeps |a| and b at or below these, and b at or above -5.
struct ConditionalBounds {
  double a = 1;
  double b = 1 - 1e-6;
};

/// The weights that resamples give to blocks of rows.
struct BlockWeights {
  /// The block of each row.
  Span<const std::uint32_t> blocks;
  /// One row of `count` weights for each resample.
  Doubles weights;
  std::size_t count;
};

/// For each column of y: a, b, the residuals' mean and standard deviation, and the log-likelihood.
///
/// The likelihood takes Z as normal. The standard deviation has n - 1.
std::vector<double> fit_conditional(const Exceedances& rows, ConditionalBounds bounds,
                                    Context& context);

/// a and b for each resample and column, to about three digits.
std::vector<double> resample_conditional(const Exceedances& rows, ConditionalBounds bounds,
                                         const BlockWeights& resamples, Context& context);

/// Observed rows, each with a new value of the column that it is conditioned on.
struct Extrapolation {
  /// The threshold of each of the d columns, on the Laplace scale.
  Doubles thresholds;
  /// d + 2 offsets: where the rows of each column begin, then those below all thresholds, and the
  /// end.
  Span<const std::uint32_t> starts;
  /// For each row: the conditioning value as observed and as it is to be, and its probability.
  Doubles observed, x, masses;
  /// The rows, one column after another.
  Doubles y;
  /// For each model, conditioning column and column: a and b. If empty, `y` is already at `x`.
  Doubles parameters;
};

// The three functions below pool the d conditional models in one distribution. A row that exceeds
// several thresholds is found from each of those columns, and they share it in proportion to
// exp(excess). Each column is then given its weighted ranks, which makes the margins uniform.
// A depth is -log of the chance of exceeding a value. There is a model for each row of weights.

struct PooledRows {
  /// For each model, column and row.
  std::vector<double> depths;
  /// For each model and row.
  std::vector<double> weights;
};

PooledRows pooled_rows(const Extrapolation& rows, const BlockWeights& models, Context& context);

/// The chances that at least 1, ..., d columns pass `levels`, for each model and event.
///
/// `levels` has a depth for each model, event and column.
std::vector<double> pooled_counts(const Extrapolation& rows, const BlockWeights& models,
                                  Doubles levels, Context& context);

/// For two columns and each model: the chance that both pass each pair of the rising `depths`.
std::vector<double> pooled_table(const Extrapolation& rows, const BlockWeights& models,
                                 Doubles depths, Context& context);

}  // namespace pickands
