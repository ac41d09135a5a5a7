// The local minimum that a start leads to, in a box of two or three coordinates.
#pragma once

#include "families/search.hpp"

namespace pickands::families {

struct Box {
  std::size_t size;
  Parameters low, high;
};

/// A point, and the loss there.
struct Trial {
  Parameters point;
  double value;
};

Trial descend(const Loss& loss, const Box& box, Trial start);

}  // namespace pickands::families
