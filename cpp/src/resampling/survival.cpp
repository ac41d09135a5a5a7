// Kaplan and Meier's product along paths, on the data and on draws that are censored like them.
#include "pickands/survival.hpp"

#include <numeric>

#include "resampling/rank_draws.hpp"

namespace pickands {
namespace {

using Places = std::vector<std::uint32_t>;
/// Parts the random numbers that choose the censored rows from those that draw the sample.
constexpr std::uint64_t kCensoring = 0x63617073;

/// The censored places of each column, in rising order and closed by n.
std::array<Places, 2> censored_places(const Staircases& paths) {
  const std::size_t n = paths.censored.size() / 2;
  require(n >= 1 && n <= kMaxRows && paths.censored.size() == 2 * n,
          "two columns of flags are needed");
  require(paths.length >= 1 && paths.length <= paths.stops.size() &&
              paths.stops.size() % (2 * paths.length) == 0,
          "the stops must make whole paths");
  for (std::size_t q = 0; q < paths.stops.size(); ++q) {
    const bool rises = (q / 2) % paths.length == 0 || paths.stops[q] >= paths.stops[q - 2];
    require(rises && paths.stops[q] <= n, "a path must rise within the columns");
  }
  std::array<Places, 2> places;
  for (std::size_t j = 0; j < 2; ++j) {
    for (std::uint32_t i = 0; i <= n; ++i) {
      if (i == n || paths.censored[j * n + i] != 0) places[j].push_back(i);
    }
  }
  return places;
}

/// `partners[j]` has, for each place of column j, the place of the same row in the other column.
void walk(const std::array<Places, 2>& partners, const std::array<Places, 2>& censored,
          const Staircases& paths, double* out) {
  const std::size_t n = partners[0].size();
  for (std::size_t begin = 0; begin < paths.stops.size() / 2; begin += paths.length) {
    std::array<std::uint32_t, 2> passed{};
    std::array<const std::uint32_t*, 2> next{censored[0].data(), censored[1].data()};
    auto at_risk = static_cast<std::uint32_t>(n);
    // The mass of each row at risk. If the last one is censored, its mass stays behind.
    double mass = 1 / real(n);
    double stranded = 0;
    for (std::size_t q = begin; q < begin + paths.length; ++q) {
      for (std::size_t j = 0; j < 2; ++j) {
        const std::uint32_t* partner = partners[j].data();
        const std::uint32_t other = passed[1 - j];
        const std::uint32_t stop = paths.stops[2 * q + j];
        for (std::size_t i = passed[j]; i < stop; ++i) {
          const std::size_t end = std::min(*next[j], stop);
          for (; i < end; ++i) at_risk -= static_cast<std::uint32_t>(partner[i] >= other);
          if (i == stop) break;
          ++next[j];
          if (partner[i] < other) continue;
          if (--at_risk == 0) {
            stranded = mass;
          } else {
            mass *= 1 + 1 / real(at_risk);
          }
        }
        passed[j] = stop;
      }
      out[q] = mass * at_risk + stranded;
    }
  }
}

/// Gives each row, numbered by its true value, its place among the readings. An exact reading is
/// the least of the rows that are left, and a censored one is any of them.
void censor(const Places& censored, Stream& stream, Places& place, Places& pool, Places& slot) {
  const auto n = static_cast<std::uint32_t>(place.size());
  std::iota(place.begin(), place.end(), 0U);
  if (censored.size() == 1) return;
  pool = slot = place;
  std::fill(place.begin(), place.end(), n);
  const std::uint32_t* next = censored.data();
  for (std::uint32_t i = 0, least = 0; i < n; ++i) {
    while (place[least] != n) ++least;
    std::uint32_t row = least;
    if (i == *next) {
      row = pool[stream.bits() % (n - i)];
      ++next;
    }
    place[row] = i;
    const std::uint32_t last = pool[n - i - 1];
    pool[slot[row]] = last;
    slot[last] = slot[row];
  }
}

}  // namespace

std::vector<double> joint_survival(Span<const std::uint32_t> partner, const Staircases& paths) {
  const auto censored = censored_places(paths);
  const std::uint32_t n = censored[0].back();
  require(partner.size() == n, "each place needs one partner");
  std::array<Places, 2> partners{Places(partner.begin(), partner.end()), Places(n, n)};
  for (std::uint32_t i = 0; i < n; ++i) {
    require(partner[i] < n && partners[1][partner[i]] == n, "each place needs one partner");
    partners[1][partner[i]] = i;
  }
  std::vector<double> values(paths.stops.size() / 2);
  walk(partners, censored, paths, values.data());
  return values;
}

std::vector<double> simulate_survival(const PolygonCopula& copula, const Staircases& paths,
                                      std::size_t first, const Replicates& replicates,
                                      Context& context) {
  require_valid(replicates);
  const auto censored = censored_places(paths);
  const std::size_t n = censored[0].back();
  const std::size_t size = paths.stops.size() / 2;
  const std::size_t path_count = size / paths.length;
  std::vector<double> values(replicates.count * size);
  context.expect(replicates.count);
  context.run(replicates.count, real(n) * real(40 + path_count), [&](TaskQueue& queue) {
    RankDraws draws(copula, n, replicates.seed);
    std::array<Places, 2> places{Places(n), Places(n)};
    std::array<Places, 2> partners = places;
    Places pool;
    Places slot;
    for (std::size_t r = 0; queue.next(r); context.advance()) {
      const std::uint32_t* position = draws.draw(first + r, context);
      Stream stream(replicates.seed ^ kCensoring, first + r);
      for (std::size_t j = 0; j < 2; ++j) censor(censored[j], stream, places[j], pool, slot);
      for_rows(n, context, [&](std::size_t i) {
        partners[0][places[0][i]] = places[1][position[i]];
        partners[1][places[1][position[i]]] = places[0][i];
      });
      walk(partners, censored, paths, &values[r * size]);
    }
  });
  return values;
}

}  // namespace pickands
