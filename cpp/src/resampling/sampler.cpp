// Draws from an extreme-value copula whose A is a polygon.
#include "pickands/sampler.hpp"

#include <numeric>

#include "kernels/kernels.hpp"
#include "resampling/random.hpp"

namespace pickands {
namespace {

/// One random word picks the cell (its top bits), the part within it, and the place on a side.
constexpr unsigned kMaxCellBits = 14;
constexpr unsigned kFractionBits = 25;
constexpr std::uint32_t kFractionMask = (1U << kFractionBits) - 1;
constexpr double kFractionScale = kFractionMask + 1.0;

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
    parts_.push_back({x, y, 0, 0, 0});
    mass.push_back(std::max((1 - z) * y * (slope - slope_before), 0.0));
    parts_.push_back({x, y, dx, dy, 1});
    mass.push_back(std::max((values[i] + (1 - z) * slope) * dy, 0.0));
    slope_before = slope;
  }

  cell_bits_ = bit_width(mass.size() - 1);
  mass.resize(std::size_t{1} << cell_bits_);
  parts_.resize(mass.size(), parts_.front());
  cells_.resize(mass.size());
  const double scale = real(mass.size()) / std::accumulate(mass.begin(), mass.end(), 0.0);
  std::vector<std::uint32_t> light;
  std::vector<std::uint32_t> heavy;
  for (std::uint32_t i = 0; i < mass.size(); ++i) {
    mass[i] *= scale;
    cells_[i] = {0, i};
    (mass[i] < 1 ? light : heavy).push_back(i);
  }
  while (!light.empty() && !heavy.empty()) {
    const std::uint32_t small = light.back();
    const std::uint32_t large = heavy.back();
    light.pop_back();
    cells_[small] = {static_cast<std::uint32_t>(std::lround(mass[small] * kFractionScale)), large};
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
  Stream local = stream;
  for (std::size_t begin = 0; begin < count; begin += kBlock) {
    const std::size_t size = std::min(kBlock, count - begin);
    for (std::size_t i = 0; i < size; ++i) {
      const std::uint64_t choice = local.bits();
      const auto index = static_cast<std::uint32_t>(choice >> (64 - cell_bits_));
      const Cell cell = cells_[index];
      const std::uint32_t kept =
          0 - static_cast<std::uint32_t>((choice & kFractionMask) < cell.keep);
      const Part& part = parts_[(index & kept) | (cell.alias & ~kept)];
      const auto place = static_cast<std::uint32_t>(choice >> kFractionBits) & kFractionMask;
      const double along = (place + 0.5) * (1 / kFractionScale);
      x[begin + i] = part.x + along * part.dx;
      y[begin + i] = part.y + along * part.dy;
      const std::uint64_t word = local.bits();
      const double first = (static_cast<std::uint32_t>(word) + 0.5) * 0x1p-32;
      const double second = (static_cast<std::uint32_t>(word >> 32) + 0.5) * 0x1p-32;
      radius[i] = first * (1 - part.side * second);
    }
    context.kernels().negative_log(radius.data(), size);
    for (std::size_t i = 0; i < size; ++i) {
      x[begin + i] *= radius[i];
      y[begin + i] *= radius[i];
    }
  }
  stream = local;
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
