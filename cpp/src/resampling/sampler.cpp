// Draws from an extreme-value copula whose A is a polygon.
#include "pickands/sampler.hpp"

#include <numeric>

#include "kernels/kernels.hpp"
#include "resampling/random.hpp"

namespace pickands {
namespace {

constexpr unsigned kMaxCellBits = 64 - 2 * kFractionBits;

}  // namespace

PolygonCopula::PolygonCopula(Doubles knots, Doubles values) {
  require_grid(knots);
  require(values.size() == knots.size() && 2 * knots.size() <= (std::size_t{1} << kMaxCellBits),
          "a polygon needs one value per knot, and at most 8192 knots");
  for (std::size_t i = 0; i < knots.size(); ++i) {
    require(values[i] <= 1 + 1e-9 && values[i] >= std::max(knots[i], 1 - knots[i]) - 1e-9,
            "a Pickands function lies between max(t, 1 - t) and 1");
  }
  std::vector<double> mass;
  double slope_before = -1;
  for (std::size_t i = 0; i + 1 < knots.size(); ++i) {
    const double z = knots[i];
    const double x = (1 - z) / values[i];
    const double y = z / values[i];
    const double dx = (1 - knots[i + 1]) / values[i + 1] - x;
    const double dy = knots[i + 1] / values[i + 1] - y;
    const double slope = (values[i + 1] - values[i]) / (knots[i + 1] - z);
    require(slope >= slope_before - 1e-6, "a Pickands function is convex");
    // Z has the distribution function z + z (1 - z) A'(z) / A(z).
    parts_.insert(parts_.end(), {x, y, 0, 0, x, y, dx, dy});
    for (const double end : {x, y, x, y, -x, y, x + dx, y + dy}) {
      ends_.push_back(static_cast<float>(end));
    }
    mass.push_back(std::max((1 - z) * y * (slope - slope_before), 0.0));
    mass.push_back(std::max((values[i] + (1 - z) * slope) * dy, 0.0));
    slope_before = slope;
  }

  cell_bits_ = bit_width(mass.size() - 1);
  mass.resize(std::size_t{1} << cell_bits_);
  parts_.resize(4 * mass.size());
  ends_.resize(4 * mass.size());
  keep_.resize(mass.size());
  picks_.resize(2 * mass.size());
  const double scale = real(mass.size()) / std::accumulate(mass.begin(), mass.end(), 0.0);
  std::vector<std::uint16_t> light;
  std::vector<std::uint16_t> heavy;
  for (std::size_t i = 0; i < mass.size(); ++i) {
    mass[i] *= scale;
    const auto part = static_cast<std::uint16_t>(i);
    picks_[2 * i] = picks_[2 * i + 1] = part;
    (mass[i] < 1 ? light : heavy).push_back(part);
  }
  while (!light.empty() && !heavy.empty()) {
    const std::size_t small = light.back();
    const std::uint16_t large = heavy.back();
    light.pop_back();
    keep_[small] = static_cast<std::uint32_t>(std::lround(mass[small] * kFractionScale));
    picks_[2 * small] = large;
    mass[large] -= 1 - mass[small];
    if (mass[large] < 1) {
      heavy.pop_back();
      light.push_back(large);
    }
  }
}

void PolygonCopula::draw(Stream& stream, std::size_t count, double* x, double* y,
                         Context& context) const {
  constexpr std::size_t kBlock = 256;
  std::array<double, kBlock> radius;
  const PolygonTable polygon = table();
  Stream local = stream;
  for (std::size_t begin = 0; begin < count; begin += kBlock) {
    const std::size_t size = std::min(kBlock, count - begin);
    for (std::size_t i = 0; i < size; ++i) {
      const std::uint64_t first = local.bits();
      const PolygonDraw point = draw_of(polygon, first, local.bits());
      x[begin + i] = point.x;
      y[begin + i] = point.y;
      radius[i] = point.uniforms;
    }
    context.kernels().negative_log(radius.data(), size);
    for (std::size_t i = 0; i < size; ++i) {
      x[begin + i] *= radius[i];
      y[begin + i] *= radius[i];
    }
  }
  stream = local;
}

PolygonTable PolygonCopula::table() const {
  return {64 - cell_bits_, keep_.data(), picks_.data(), parts_.data(), ends_.data()};
}

std::vector<double> sample_copula(const PolygonCopula& copula, std::size_t rows, std::uint64_t seed,
                                  std::size_t replicate, Context& context) {
  require(rows <= kMaxRows, "too many rows");
  constexpr std::size_t kBlock = 1024;
  std::array<double, kBlock> x;
  std::array<double, kBlock> y;
  std::vector<double> points(2 * rows);
  Stream stream(seed, replicate);
  for_blocks(rows, kBlock, context, [&](std::size_t begin, std::size_t count) {
    copula.draw(stream, count, x.data(), y.data(), context);
    for (std::size_t i = 0; i < count; ++i) {
      points[2 * (begin + i)] = std::exp(-x[i]);
      points[2 * (begin + i) + 1] = std::exp(-y[i]);
    }
  });
  return points;
}

}  // namespace pickands
