// What the hot loops take and give: the only header of theirs that other folders include.
#pragma once

#include <cstddef>
#include <cstdint>

#include "networks.hpp"
#include "polygon.hpp"
#include "terms.hpp"

// The hot loops. kernels.cpp is compiled once per instruction set and fills one table each time.
//
// Two rules hold in this folder. No arithmetic depends on the vector width (sums keep a fixed
// number of partial sums, and nothing is fused), so all tables give the same bits. And no inline
// function or template from elsewhere is called: the linker could keep its AVX2 copy for all.
//
// A null entry is a shortcut that this instruction set lacks. Its caller has another way to the
// same result.
namespace pickands {

class Context;
enum class Simd : std::uint8_t;

/// One value for each of several bootstrap replicates that run side by side.
template <class T, std::size_t Width>
struct alignas(64) LanesOf {
  T lane[Width];
};

/// Sums of real multipliers. One entry fills a cache line.
constexpr std::size_t kLanes = 8;
using Lanes = LanesOf<double, kLanes>;
/// Counts of one-bit multipliers, which take half the room.
constexpr std::size_t kCountLanes = 16;
using Counts = LanesOf<std::int32_t, kCountLanes>;
using PerCount = LanesOf<double, kCountLanes>;

/// `select` may write, and `merge` reads, this many entries outside the values proper.
constexpr std::size_t kSlack = 8;

/// A Fenwick tree of `size` + 1 entries.
template <class Entry>
struct TreeKernels {
  /// Adds weights at cells, and to `total`.
  void (*add)(Entry* tree, std::size_t size, const std::uint32_t* cells, const Entry* weights,
              std::size_t n, Entry& total);
  /// The sum of the first `cut` cells.
  void (*sum)(const Entry* tree, std::size_t cut, Entry& out);
};

/// How many rows lie among the first `rows` of one column and the first `cut` of the other.
struct CountQuery {
  std::uint32_t rows;
  std::uint32_t cut;
  /// Where the answer goes.
  std::uint32_t slot;
};

/// One pass over the rows in the order of the first column.
struct CountSweep {
  std::size_t size;
  /// Each row's place in the order of the second column.
  const std::uint32_t* position;
  /// Sorted by `rows`.
  const CountQuery* queries;
  std::size_t query_count;
  std::uint32_t* answers;
  /// If not null, gets four times the number of other rows below each row. A tie in a column
  /// gives half credit.
  std::uint32_t* quarters;
  /// With ties: where each row's run of equal first ranks ends, and where the run of equal second
  /// ranks around each place begins and ends. All null without ties.
  const std::uint32_t* run_end;
  const std::uint32_t* tie_begin;
  const std::uint32_t* tie_end;
  /// Zeroed memory: size / 64 + 1 words, and size / 32 + 128 counters.
  std::uint64_t* bits;
  std::int32_t* counters;
  Context* context;
  void (*check)(Context*);
};

/// The streams of random words that run side by side.
constexpr std::size_t kStreamLanes = 8;

/// The values of y in the residual field, whose number is a multiple of 4.
struct FieldRow {
  std::size_t size;
  const double* log_y;
  const double* weight;
  /// The weighted sum of squares of `log_y`.
  double norm;
};

/// What turns one replicate's counts at a grid point into its term of the multiplier statistic.
struct MultiplierCell {
  /// The partial derivatives of the copula.
  double du, dv;
  /// joint - du first - dv second of the data themselves, over n.
  double centre;
  /// The root of the point's weight, times sqrt(n) / C_n.
  double scale;
  /// This point's entry in the unit vector along which A(t) log y moves.
  double direction;
  /// Where the counts of the second column alone are.
  std::uint32_t second;
};

struct Kernels {
  FamilyKernels families;
  StormKernels storms;
  RayKernels rays;
  ExceedanceKernels exceedances;

  /// values = -log(values), for positive normal numbers.
  void (*negative_log)(double* values, std::size_t n);
  /// out = exp(-rate z), for rate z >= -700.
  void (*decay)(const double* z, std::size_t n, double rate, double* out);
  /// out = (exp(shape z) - 1) / shape, for any numbers but a shape of 0.
  void (*inverse_box_cox)(const double* z, double shape, std::size_t n, double* out);
  /// The sum of weight exp(-rate z), for ascending z.
  double (*decay_sum)(const double* z, const double* weight, std::size_t n, double rate);
  /// Copies scale * values where (sector > cut) equals `above`, and returns how many.
  std::size_t (*select)(const double* values, const std::uint8_t* sector, std::size_t n,
                        std::uint8_t cut, bool above, double scale, double* out);
  /// Merges two ascending runs of positive, finite numbers. Overwrites the slack on each side of
  /// each run. Meanwhile it asks the cache for as many values from each of three `upcoming` arrays.
  void (*merge)(double* a, std::size_t a_size, double* b, std::size_t b_size, double* out,
                const double* const* upcoming);

  /// Packs 32-bit keys that fall as x and y rise: that of y above that of x.
  void (*pack_keys)(const double* x, const double* y, std::size_t n, std::uint64_t* out);
  /// For the n draws of 2 n words, in the order of their keys of x, their places in the order of y;
  /// each column breaks the ties of the other. `size` is a power of two, at least n and 64, and
  /// `work` holds four times as many counts. Null without AVX2, as is the next.
  void (*rank_points)(const PolygonTable& table, const std::uint64_t* words, std::uint32_t n,
                      std::uint32_t size, Counts* work, std::uint32_t* position);
  /// The next n words, an even number, of each of kStreamLanes streams. Their states, and their
  /// words in `out`, stand one after the other.
  void (*stream_words)(const std::uint64_t* states, std::size_t n, std::uint64_t* out);
  void (*count_sweep)(const CountSweep& sweep);
  /// Adds up w^p for p = 1/2, 1, 2, 4 and 8, where w = (quarters + 2) scale.
  void (*add_powers)(const std::uint32_t* quarters, std::size_t n, double scale, double* sums);
  /// Turns n values of -log C, row by row, into the residuals of log C from a multiple of log y.
  void (*fit_rows)(const FieldRow& row, std::size_t n, double* values);
  /// The weighted sum of squares of values - centre.
  double (*row_squares)(const FieldRow& row, std::size_t n, const double* values,
                        const double* centre);

  TreeKernels<Lanes> real_tree;
  TreeKernels<Counts> count_tree;
  /// Row i of `out`, for i < 32, gets bit i of each lane's word.
  void (*spread_bits)(const std::uint32_t* words, Counts* out);
  /// Adds up the weights of the rows whose flag is set.
  void (*masked_sum)(const std::uint8_t* flags, const Lanes* weights, std::size_t n, Lanes& out);
  /// Adds the residual sum of squares of one value of t to `out`.
  void (*multiplier_row)(const MultiplierCell* cells, std::size_t n, const Counts* joint,
                         const Counts* first, const Counts* second, const PerCount& inverse_total,
                         PerCount& out);
};

const Kernels& baseline_kernels();
const Kernels& avx2_kernels();
const Kernels& kernels_for(Simd simd);

}  // namespace pickands
