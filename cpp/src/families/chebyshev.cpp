// Finds the cell of each point in a table, and sums its series by Clenshaw's recurrence.
#include "pickands/chebyshev.hpp"

#include <limits>

#include "support/support.hpp"

namespace pickands {
namespace {

/// Points that are worked on side by side, since each step for one waits for the step before.
constexpr std::size_t kGroup = 4;
template <class T>
using Group = std::array<T, kGroup>;

/// A binary search without branches: random points would defeat their prediction.
Group<std::size_t> cells_of(Doubles edges, const Group<double>& x) {
  Group<std::size_t> cell{};
  for (std::size_t left = edges.size() - 1; left > 1; left -= left / 2) {
    for (std::size_t j = 0; j < kGroup; ++j) {
      cell[j] += left / 2 * static_cast<std::size_t>(edges[cell[j] + left / 2] <= x[j]);
    }
  }
  return cell;
}

}  // namespace

std::vector<double> chebyshev_table(Doubles edges, Doubles coefficients, Doubles x,
                                    Context& context) {
  require(edges.size() >= 2 && std::is_sorted(edges.begin(), edges.end()) &&
              !coefficients.empty() && coefficients.size() % ((edges.size() - 1) * kTabulated) == 0,
          "a table needs ascending edges, and as many coefficients for each cell");
  const std::size_t n = x.size();
  const std::size_t stride = coefficients.size() / (edges.size() - 1);
  std::vector<double> values(kTabulated * n, std::numeric_limits<double>::quiet_NaN());
  for_rows(blocks_of(n, kGroup), context, [&](std::size_t group) {
    const std::size_t begin = group * kGroup;
    Group<double> at;
    for (std::size_t j = 0; j < kGroup; ++j) at[j] = x[std::min(begin + j, n - 1)];
    const Group<std::size_t> cell = cells_of(edges, at);
    for (std::size_t j = 0; j < std::min(kGroup, n - begin); ++j) {
      const double low = edges[cell[j]];
      const double high = edges[cell[j] + 1];
      if (!(at[j] >= low && at[j] < high)) continue;
      const double y = ((at[j] - low) - (high - at[j])) / (high - low);
      const double* series = coefficients.data() + cell[j] * stride;
      std::array<double, kTabulated> last{};
      std::array<double, kTabulated> before{};
      for (std::size_t term = stride - kTabulated; term > 0; term -= kTabulated) {
        for (std::size_t f = 0; f < kTabulated; ++f) {
          const double next = (series[term + f] - before[f]) + 2 * y * last[f];
          before[f] = last[f];
          last[f] = next;
        }
      }
      for (std::size_t f = 0; f < kTabulated; ++f) {
        values[f * n + begin + j] = series[f] + (y * last[f] - before[f]);
      }
    }
  });
  return values;
}

}  // namespace pickands
