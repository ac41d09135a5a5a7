// The moment test of Ben Ghorbal, Genest and Neslehova, with its jackknife error.
#include <cmath>

#include "pickands/bootstrap.hpp"
#include "ranks/margin.hpp"
#include "support/sort.hpp"

namespace pickands {
namespace {

/// For each row, the sum of weight(row) over the rows strictly below it (or above it) in both
/// columns. The sums stay under n^2, which fits 64 bits.
template <class Weight>
std::vector<std::uint64_t> dominance_sums(const Sample& sample, bool above, const Weight& weight,
                                          Context& context) {
  const std::size_t n = sample.size();
  const auto row = [&](std::size_t i) { return above ? n - 1 - i : i; };
  const auto node_of = [&](std::size_t i) -> std::size_t {
    const std::size_t place = sample.column(1)[row(i)] / 2;
    return above ? n + 1 - place : place;
  };
  std::vector<std::uint64_t> tree(n + 1);
  std::vector<std::uint64_t> sums(n);
  const auto first = [&](std::size_t i) { return sample.column(0)[row(i)]; };
  for_runs(n, context, first, [&](std::size_t begin, std::size_t end) {
    for_rows(end - begin, context, [&](std::size_t offset) {
      for (std::size_t node = node_of(begin + offset) - 1; node > 0; node &= node - 1) {
        sums[row(begin + offset)] += tree[node];
      }
    });
    for_rows(end - begin, context, [&](std::size_t offset) {
      for (std::size_t node = node_of(begin + offset); node <= n; node += node & (0 - node)) {
        tree[node] += weight(row(begin + offset));
      }
    });
  });
  return sums;
}

}  // namespace

KendallMoment kendall_test(const Sample& sample, Context& context) {
  sample.require_pair();
  require(sample.size() >= 4, "the jackknife needs at least four rows");
  const double n = real(sample.size());
  const auto one = [](std::size_t) { return std::uint64_t{1}; };
  const auto below = dominance_sums(sample, false, one, context);
  const auto above = dominance_sums(sample, true, one, context);
  const auto below_above = dominance_sums(
      sample, true, [&](std::size_t i) { return below[i]; }, context);

  double pairs = 0;
  double triples = 0;
  for (const std::uint64_t count : below) {
    pairs += static_cast<double>(count);
    triples += static_cast<double>(count * (count - 1));
  }
  // Leaving a row out takes its own pairs and triples away. On average those are 2 / n and 3 / n
  // of all, and the statistic moves by the excess over that.
  double squares = 0;
  for_rows(sample.size(), context, [&](std::size_t i) {
    const auto own_pairs = static_cast<double>(below[i] + above[i]);
    const auto own_triples =
        static_cast<double>(below[i] * (below[i] - 1) + 2 * (below_above[i] - above[i]));
    const double change =
        (8 * (own_pairs - 2 * pairs / n) - 9 * (own_triples - 3 * triples / n) / (n - 3)) /
        ((n - 1) * (n - 2));
    squares += change * change;
  });
  return {-1 + (8 * pairs - 9 * triples / (n - 2)) / (n * (n - 1)),
          std::sqrt(squares * (n - 1) / n)};
}

}  // namespace pickands
