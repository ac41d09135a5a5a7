// The member of a model at a point of its box, and its terms at many angles.
#pragma once

#include <vector>

#include "kernels/kernels.hpp"
#include "pickands/families.hpp"
#include "support/support.hpp"

namespace pickands::families {

void require_valid(const FamilyModel& model);

/// Whether the first coordinate is the strength.
inline bool has_strength(const FamilyModel& model) {
  return !model.coordinates.empty() && model.coordinates[0].parameter == 0;
}

/// Whether the form has the parameters theta, psi1 and psi2.
inline bool has_shares(Form form) {
  return form == Form::logistic || form == Form::negative_logistic;
}

/// Any number of angles, in blocks.
class Angles {
 public:
  explicit Angles(std::size_t size);

  /// Angle i has t / s = y / x, where `z` is the log of that.
  void set(std::size_t i, double x, double y, double z) {
    AngleBlock& block = blocks_[i / kAngleBlock];
    const double inverse = 1 / (x + y);
    block.t[i % kAngleBlock] = y * inverse;
    block.s[i % kAngleBlock] = x * inverse;
    block.z[i % kAngleBlock] = z;
  }
  std::size_t blocks() const { return count_; }
  const AngleBlock& block(std::size_t index) const { return blocks_[index]; }

 private:
  std::size_t count_;
  Buffer<AngleBlock> blocks_;
};

/// One member at a time. The model and the context must outlive it.
class Member {
 public:
  Member(const FamilyModel& model, Context& context);

  /// Becomes the member at `point`.
  void move(const Parameters& point);

  const FamilyModel& model() const { return model_; }
  const MemberValues& values() const { return values_; }
  Context& context() const { return context_; }

  /// The sum of body(terms, begin, count) over the blocks of `angles`.
  template <class Body>
  double sum(const Angles& angles, const Body& body) const {
    TermBlock terms;
    double total = 0;
    for (std::size_t b = 0; b < angles.blocks(); ++b) {
      if (b % 256 == 255) context_.check();
      fill(angles.block(b), terms);
      total += body(terms, b * kAngleBlock, angles.block(b).size);
    }
    return total;
  }

 private:
  void fill(const AngleBlock& angles, TermBlock& terms) const;

  const FamilyModel& model_;
  Context& context_;
  MemberValues values_{};
};

}  // namespace pickands::families
