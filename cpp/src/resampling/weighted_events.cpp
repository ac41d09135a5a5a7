// Weighs the events in which enough columns exceed, for many questions on one event set.
#include <cmath>

#include "kernels/kernels.hpp"
#include "pickands/exceedances.hpp"
#include "support/support.hpp"

namespace pickands {
namespace {

constexpr std::size_t kEvents = EventTile::kEvents;
constexpr std::size_t kDigits = EventTile::kDigits;
constexpr std::size_t kQuestions = ExceedanceKernels::kQuestions;
/// The rank of the padding, which lies below no limit.
constexpr std::int16_t kNever = INT16_MAX;

/// The events, cut into tiles that fit the first cache.
class Tiles {
 public:
  Tiles(const RankedEvents& events, std::size_t d)
      : columns_(d),
        units_(blocks_of(events.weights.size(), kEvents)),
        ranks_(units_.size() * d * kEvents, kNever),
        digits_(units_.size() * kDigits * kEvents),
        least_(units_.size() * d) {
    const std::size_t n = events.weights.size();
    for (std::size_t t = 0; t < size(); ++t) {
      const std::size_t count = std::min(kEvents, n - t * kEvents);
      for (std::size_t j = 0; j < d; ++j) {
        const std::int16_t* ranks = &events.ranks[j * n + t * kEvents];
        std::copy_n(ranks, count, &ranks_[(t * d + j) * kEvents]);
        least_[t * d + j] = *std::min_element(ranks, ranks + count);
      }
      const double* weights = &events.weights[t * kEvents];
      units_[t] = *std::max_element(weights, weights + count) / (0x1p45 - 1);
      for (std::size_t i = 0; i < count; ++i) {
        auto whole = static_cast<std::uint64_t>(std::nearbyint(weights[i] / units_[t]));
        for (std::size_t place = kDigits; place-- > 0; whole >>= 15) {
          digits_[(t * kDigits + place) * kEvents + i] = static_cast<std::int16_t>(whole & 32767);
        }
      }
    }
  }

  std::size_t size() const { return units_.size(); }
  EventTile operator[](std::size_t t) const {
    return {columns_, &ranks_[t * columns_ * kEvents], &digits_[t * kDigits * kEvents],
            &least_[t * columns_], units_[t]};
  }

 private:
  std::size_t columns_;
  std::vector<double> units_;
  std::vector<std::int16_t> ranks_, digits_, least_;
};

/// How many edges lie below each of some chances, `stride` apart. The searches run in step, so that
/// none waits for the memory.
void count_edges(Doubles edges, const double* chances, std::size_t stride, std::size_t count,
                 std::int16_t* out) {
  std::array<std::uint32_t, kQuestions> low{};
  for (std::size_t size = edges.size(); size > 1; size -= size / 2) {
    const auto half = static_cast<std::uint32_t>(size / 2);
    for (std::size_t q = 0; q < count; ++q) {
      low[q] += half * static_cast<std::uint32_t>(edges[low[q] + half - 1] < chances[q * stride]);
    }
  }
  for (std::size_t q = 0; q < count; ++q) {
    out[q] = static_cast<std::int16_t>(low[q] + (edges[low[q]] < chances[q * stride] ? 1 : 0));
  }
}

}  // namespace

std::vector<double> weigh_events(const RankedEvents& events, const CountQuestions& questions,
                                 Context& context) {
  const std::size_t n = events.weights.size();
  const std::size_t m = questions.counts.size();
  require(n >= 1 && n <= INT16_MAX, "the number of events is out of range");
  const std::size_t d = events.ranks.size() / n;
  require(d < INT16_MAX && events.ranks.size() == d * n && events.edges.size() == d * n &&
              questions.values.size() == d * m,
          "each event and each question needs one value per column");
  for (const double weight : events.weights) {
    require(weight >= 1e-250 && weight <= 1e250, "a weight is out of range");
  }
  for (const std::size_t count : questions.counts) {
    require(count >= 1 && count <= d, "a count lies between 1 and the number of columns");
  }
  const Tiles tiles(events, d);
  const std::size_t parts = blocks_of(m, kQuestions);
  std::vector<double> totals(parts * kQuestions);
  context.expect(parts);
  context.run(parts, kQuestions * real(n * d) / 64, [&](TaskQueue& queue) {
    std::vector<std::int16_t> limits(d * kQuestions);
    std::array<std::int16_t, kQuestions> counts;
    for (std::size_t part = 0; queue.next(part); context.advance()) {
      const std::size_t first = part * kQuestions;
      const std::size_t size = std::min(kQuestions, m - first);
      counts.fill(kNever);
      for (std::size_t q = 0; q < size; ++q) {
        counts[q] = static_cast<std::int16_t>(questions.counts[first + q]);
      }
      for (std::size_t j = 0; j < d; ++j) {
        count_edges({&events.edges[j * n], n}, &questions.values[first * d + j], d, size,
                    &limits[j * kQuestions]);
      }
      for (std::size_t t = 0; t < tiles.size(); ++t) {
        context.kernels().exceedances.weigh(tiles[t], limits.data(), counts.data(), &totals[first]);
      }
    }
  });
  totals.resize(m);
  return totals;
}

}  // namespace pickands
