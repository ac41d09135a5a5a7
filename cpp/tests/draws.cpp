// Checks the ranks of simulated samples against a plain sort of their keys.
#include "check.hpp"
#include "resampling/rank_draws.hpp"

namespace pickands::tests {
namespace {

using Words = std::vector<std::uint64_t>;
using Places = std::vector<std::uint32_t>;

/// Independence, perfect dependence, an asymmetric kink, and Gumbel's copula in 500 pieces.
std::vector<PolygonCopula> copulas() {
  using Values = std::vector<double>;
  Values t(501);
  Values gumbel(t.size());
  for (std::size_t i = 0; i < t.size(); ++i) {
    t[i] = real(i) / 500;
    gumbel[i] = std::hypot(t[i], 1 - t[i]);
  }
  return {{Values{0, 1}, Values{1, 1}},
          {Values{0, 0.5, 1}, Values{1, 0.5, 1}},
          {Values{0, 0.2, 1}, Values{1, 0.85, 1}},
          {t, gumbel}};
}

Places plain_ranks(const PolygonCopula& copula, const Words& words) {
  const Kernels& kernels = baseline_kernels();
  Words keys(words.size() / 2);
  for (std::size_t i = 0; i < keys.size(); ++i) {
    PolygonDraw draw = draw_of(copula.table(), words[2 * i], words[2 * i + 1]);
    kernels.negative_log(&draw.uniforms, 1);
    draw.x *= draw.uniforms;
    draw.y *= draw.uniforms;
    kernels.pack_keys(&draw.x, &draw.y, 1, &keys[i]);
  }
  std::sort(keys.begin(), keys.end());
  for (std::size_t i = 0; i < keys.size(); ++i) keys[i] = keys[i] << 32 | i;
  std::sort(keys.begin(), keys.end());
  Places places;
  for (const std::uint64_t key : keys) places.push_back(static_cast<std::uint32_t>(key));
  return places;
}

TEST(draws_are_ranked_by_their_keys_alone_or_in_a_batch) {
  for (const PolygonCopula& copula : copulas()) {
    for (const std::size_t n : {1U, 7U, 8U, 64U, 65U, 250U, 511U, 1000U, 1025U, 4096U, 4097U}) {
      RankDraws draws(copula, n, n);
      const std::size_t batch = RankDraws::batch(n, context);
      draws.prepare(3, 3 + batch, context);
      // The whole batch if it is small, and then one from beyond it.
      for (std::size_t r = n > 2000 ? 2 + batch : 3; r <= 3 + batch; ++r) {
        Words words(2 * n);
        Stream(n, r).fill(words.data(), words.size());
        const std::uint32_t* found = draws.draw(r, context);
        CHECK(Places(found, found + n) == plain_ranks(copula, words));
      }
    }
  }
}

TEST(crowded_and_extreme_draws_keep_their_exact_order) {
  const auto rank_points = context.kernels().rank_points;
  if (rank_points == nullptr) return;
  constexpr std::uint32_t kRows = 61;
  std::mt19937_64 random(1);
  // A number of `bits` bits that differs from `centre` only in the lowest `spread`.
  const auto around = [&](std::uint64_t centre, unsigned bits, std::uint64_t spread) {
    return (centre ^ (random() & ((std::uint64_t{1} << spread) - 1))) & (~0ULL >> (64 - bits));
  };
  // A number that is often near the least or the greatest.
  const auto extreme = [&](unsigned bits) {
    const std::uint64_t end = 0 - random() % 2;
    return around(end, bits, random() % 2 == 0 ? bits : random() % bits);
  };
  std::vector<Counts> work(64 / kCountLanes * 4);
  Places found(kRows);
  for (const PolygonCopula& copula : copulas()) {
    for (int trial = 0; trial < 500; ++trial) {
      const std::uint64_t part = random() & ~(std::uint64_t{kFractionMask} << kFractionBits);
      const std::uint64_t centres[] = {extreme(kFractionBits), extreme(32), extreme(32)};
      const std::uint64_t spreads[] = {random() % 12, random() % 20, random() % 20};
      Words words;
      for (std::size_t i = 0; i < kRows; ++i) {
        words.push_back(part | around(centres[0], kFractionBits, spreads[0]) << kFractionBits);
        words.push_back(around(centres[1], 32, spreads[1]));
        words.back() |= around(centres[2], 32, spreads[2]) << 32;
      }
      rank_points(copula.table(), words.data(), kRows, 64, work.data(), found.data());
      CHECK(found == plain_ranks(copula, words));
    }
  }
}

}  // namespace
}  // namespace pickands::tests
