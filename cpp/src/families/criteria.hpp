// The three ways to estimate, on memory that serves one sample after another.
#pragma once

#include <vector>

#include "families/member.hpp"

namespace pickands::families {

/// A reading u as x = -log u, with the log of that.
struct Depth {
  double x, log;
};

Depth depth_of(double u);

/// Points of the unit square, each as its angle and its total -log(u v).
struct Points {
  explicit Points(std::size_t size) : angles(size), total(size) {}
  void set(std::size_t i, const Depth& first, const Depth& second) {
    angles.set(i, first.x, second.x, second.log - first.log);
    total[i] = first.x + second.x;
  }

  Angles angles;
  std::vector<double> total;
};

/// The sum of the log densities.
double log_likelihood(const Member& member, const Points& points);

FamilyPoint by_likelihood(Member& member, const Points& points);
FamilyPoint by_tau(Member& member, double tau);
FamilyPoint by_distance(Member& member, const Angles& angles, Doubles target, double weight);

Angles angles_at(Doubles t);

}  // namespace pickands::families
