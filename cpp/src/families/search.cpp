// A scan along the first coordinate, and then descents in all of them from several starts.
#include "families/search.hpp"

#include <cmath>

#include "families/descent.hpp"
#include "families/line.hpp"
#include "families/member.hpp"

namespace pickands::families {
namespace {

constexpr std::array<double, 7> kStrengths{0.05, 0.25, 0.6, 1.2, 2.5, 5, 10};
/// log 72, the limit of the strength in an asymmetric family: theta is then about 50.
constexpr double kRidgeLimit = 4.276666119016055;
/// A coordinate this close to a limit is on it.
constexpr double kEdge = 1e-7;
/// A limit is preferred to a point whose loss is lower by no more than this.
constexpr double kNoGain = 1e-12;
constexpr std::size_t kOtherStarts = 2;

/// The least of f between a limit and its neighbour in a scan, which is no lower.
template <class Function>
Probe near_limit(const Function& f, const Probe& limit, Probe outer) {
  while (std::abs(outer.x - limit.x) > kEdge) {
    const double x = limit.x + (outer.x - limit.x) / 4;
    const Probe inner{x, f(x)};
    if (inner.value < limit.value - kNoGain) {
      return limit.x < x ? minimum_between(f, limit, inner, outer)
                         : minimum_between(f, outer, inner, limit);
    }
    outer = inner;
  }
  return limit;
}

/// A scan, then Brent's method around its best point.
template <class Function>
Probe along_line(const Function& f, bool strength, double low, double high) {
  std::vector<Probe> scan{{low, f(low)}};
  for (std::size_t i = 0; i < kStrengths.size(); ++i) {
    const double x = strength ? kStrengths[i] : low + (high - low) * real(i + 1) / 8;
    if (x > low && x < high) scan.push_back({x, f(x)});
  }
  scan.push_back({high, f(high)});
  const auto best = std::min_element(
      scan.begin(), scan.end(), [](const Probe& a, const Probe& b) { return a.value < b.value; });
  if (scan.front().value <= best->value + kNoGain) return near_limit(f, scan[0], scan[1]);
  if (scan.back().value <= best->value + kNoGain) {
    return near_limit(f, scan.back(), scan[scan.size() - 2]);
  }
  return minimum_between(f, best[-1], *best, best[1]);
}

/// Points with the other parameters lower, and the strength higher to make up for that. The best
/// come first.
std::vector<Trial> other_starts(const Loss& loss, const Box& box, bool strength,
                                const Parameters& from) {
  std::vector<Trial> starts{{from, 0}};
  for (std::size_t i = 0; i < box.size; ++i) {
    const auto moves =
        strength && i == 0 ? std::vector<double>{0.3, 1.2} : std::vector<double>{0, -0.5, -1.5};
    std::vector<Trial> more;
    for (Trial start : starts) {
      for (const double move : moves) {
        start.point[i] = std::clamp(from[i] + move, box.low[i], box.high[i]);
        more.push_back(start);
      }
    }
    starts = std::move(more);
  }
  for (Trial& start : starts) start.value = loss(start.point);
  std::stable_sort(starts.begin(), starts.end(),
                   [](const Trial& a, const Trial& b) { return a.value < b.value; });
  starts.resize(kOtherStarts);
  return starts;
}

/// A kink in A gives the loss a local minimum for each two values of t that it can lie between.
/// This moves the kink on, to either side, for as long as that leads to a lower one.
Trial past_kinks(const Loss& loss, const Box& box, Trial best) {
  for (bool moved = true; moved;) {
    moved = false;
    for (const double hop : {-0.04, 0.04, -0.12, 0.12}) {
      Parameters point = best.point;
      point[1] = std::clamp(point[1] + hop, box.low[1], box.high[1]);
      const Trial end = descend(loss, box, {point, loss(point)});
      if (end.value < best.value * (1 - 1e-6) - kNoGain) {
        best = end;
        moved = true;
      }
    }
  }
  return best;
}

/// Whether psi1 or psi2 is fixed below 1.
bool fixed_lopsided(const FamilyModel& model) {
  Parameters fixed = model.fixed;
  for (const Coordinate& axis : model.coordinates) fixed[axis.parameter] = 1;
  return std::min(fixed[1], fixed[2]) < 1;
}

}  // namespace

FamilyPoint start_of(const FamilyModel& model) {
  FamilyPoint start;
  for (std::size_t i = 0; i < model.coordinates.size(); ++i) {
    start.point[i] = model.coordinates[i].start;
    start.high[i] = model.coordinates[i].high;
  }
  return start;
}

FamilyPoint settled(const FamilyModel& model, FamilyPoint found) {
  for (std::size_t i = 0; i < model.coordinates.size(); ++i) {
    const double low = model.coordinates[i].low;
    if (found.point[i] >= found.high[i] - kEdge) found.point[i] = found.high[i];
    if (found.point[i] <= low + kEdge) found.point[i] = low;
  }
  return found;
}

FamilyPoint minimise(const FamilyModel& model, const Loss& loss) {
  FamilyPoint found = start_of(model);
  if (model.coordinates.empty()) return found;
  const Loss value = [&](const Parameters& point) {
    const double result = loss(point);
    return std::isfinite(result) ? result : 1e100;
  };
  const Coordinate& first = model.coordinates[0];
  const bool strength = has_strength(model);
  const bool ridged = strength && has_shares(model.form);
  if (ridged && fixed_lopsided(model)) found.high[0] = std::min(first.high, kRidgeLimit);

  const auto on_line = [&](double x) { return value({x, found.point[1], found.point[2]}); };
  const Probe line = along_line(on_line, strength, first.low, found.high[0]);
  found.point[0] = line.x;
  if (model.coordinates.size() == 1 || (strength && line.x == first.high)) {
    return settled(model, found);
  }
  if (ridged) found.high[0] = std::min(found.high[0], std::max(kRidgeLimit, line.x + 1));

  Box box{model.coordinates.size(), {}, found.high};
  for (std::size_t i = 0; i < box.size; ++i) box.low[i] = model.coordinates[i].low;
  Trial best = descend(value, box, {found.point, line.value});
  for (const Trial& start : other_starts(value, box, strength, found.point)) {
    const Trial end = descend(value, box, start);
    if (end.value < best.value - kNoGain) best = end;
  }
  if (model.form == Form::marshall_olkin) best = past_kinks(value, box, best);
  found.point = best.point;
  if (strength && best.point[0] <= first.low + kEdge) {  // Independence, whatever the others are.
    found.point = start_of(model).point;
    found.point[0] = first.low;
  }
  return settled(model, found);
}

}  // namespace pickands::families
