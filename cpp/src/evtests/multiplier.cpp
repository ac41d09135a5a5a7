// The paper's multiplier bootstrap. A multiplier is 0 or 2, so it is one random bit, and the sums
// of a replicate are counts of the rows whose bit is set. They are whole numbers, and so exact.
#include "evtests/field.hpp"
#include "ranks/orthants.hpp"
#include "resampling/lane_blocks.hpp"

namespace pickands {
namespace {

constexpr std::size_t kCells = FieldGrid::kCells;

/// What all replicates share. The second column is reduced to the intervals between grid points.
struct Plan {
  /// The interval of each row.
  std::vector<std::uint32_t> interval;
  std::size_t intervals = 0;
  /// With `cut` counted in intervals.
  std::vector<CountQuery> queries;
  std::vector<MultiplierCell> cells;
};

Plan make_plan(const std::vector<Margin>& margins, const Field& field, const Orthants& orthants,
               const std::vector<std::uint32_t>& counts, Context& context) {
  const std::size_t n = margins[1].position.size();
  Plan plan{std::vector<std::uint32_t>(n), 0, orthants.queries(), {}};
  // For each place in the second column, the number of distinct cuts at or before it.
  std::vector<std::uint16_t> passed(n + 1);
  for (const CountQuery& query : plan.queries) passed[query.cut] = query.cut > 0 ? 1 : 0;
  for (std::size_t i = 1; i <= n; ++i) {
    passed[i] = static_cast<std::uint16_t>(passed[i] + passed[i - 1]);
  }
  plan.intervals = passed[n];
  for_rows(n, context, [&](std::size_t i) { plan.interval[i] = passed[margins[1].position[i]]; });
  for (CountQuery& query : plan.queries) query.cut = passed[query.cut];

  const auto slopes = partial_derivatives(margins, field.points(), Window::clamped, context);
  plan.cells.reserve(kCells);
  for (std::size_t q = 0; q < kCells; ++q) {
    const std::size_t j = q % FieldGrid::kY;
    const double du = slopes[2 * q];
    const double dv = slopes[2 * q + 1];
    const double centre = counts[q] - du * orthants.cut(q, 0) - dv * orthants.cut(q, 1);
    plan.cells.push_back({du, dv, centre * (1 / real(n)),
                          std::sqrt(real(n) * field.weight(j)) / field.copula(counts[q]),
                          field.direction(j), passed[orthants.cut(q, 1)]});
  }
  return plan;
}

class Worker {
 public:
  Worker(const Plan& plan, Context& context)
      : plan_(plan),
        context_(context),
        kernels_(context.kernels()),
        tree_(plan.intervals + 1),
        joint_(kCells),
        first_(kCells) {}

  PerCount operator()(Streams<kCountLanes>& streams) {
    std::fill(tree_.begin(), tree_.end(), Counts{});
    total_ = Counts{};
    row_ = 0;
    for (const CountQuery& query : plan_.queries) {
      add_rows(query.rows, streams);
      kernels_.count_tree.sum(tree_.data(), query.cut, joint_[query.slot]);
      first_[query.slot] = total_;
    }
    add_rows(plan_.interval.size(), streams);
    // Each node of the tree becomes the count of the second column up to it.
    for (std::size_t node = 1; node < tree_.size(); ++node) {
      const Counts before = tree_[node & (node - 1)];
      for (std::size_t l = 0; l < kCountLanes; ++l) tree_[node].lane[l] += before.lane[l];
    }

    PerCount inverse{};
    for (std::size_t l = 0; l < kCountLanes; ++l)
      inverse.lane[l] = 1.0 / std::max(total_.lane[l], 1);
    PerCount statistic{};
    for (std::size_t q = 0; q < kCells; q += FieldGrid::kY) {
      kernels_.multiplier_row(&plan_.cells[q], FieldGrid::kY, &joint_[q], &first_[q], tree_.data(),
                              inverse, statistic);
    }
    for (std::size_t l = 0; l < kCountLanes; ++l) {
      // Multipliers that are all 0 are all equal, as when all are 2: the process is zero.
      if (total_.lane[l] == 0) statistic.lane[l] = 0;
    }
    return statistic;
  }

 private:
  void add_rows(std::size_t end, Streams<kCountLanes>& streams) {
    while (row_ < end) {
      const std::size_t bit = row_ % 32;
      if (bit == 0) {
        if (row_ % (1 << 16) == 0) context_.check();
        std::array<std::uint32_t, kCountLanes> words{};
        for (std::size_t l = 0; l < kCountLanes; ++l)
          words[l] = static_cast<std::uint32_t>(streams[l].bits());
        kernels_.spread_bits(words.data(), bits_.data());
      }
      const std::size_t count = std::min(32 - bit, end - row_);
      kernels_.count_tree.add(tree_.data(), plan_.intervals, &plan_.interval[row_], &bits_[bit],
                              count, total_);
      row_ += count;
    }
  }

  std::array<Counts, 32> bits_{};
  Counts total_{};
  const Plan& plan_;
  Context& context_;
  const Kernels& kernels_;
  std::vector<Counts> tree_;
  Buffer<Counts> joint_;
  Buffer<Counts> first_;
  std::size_t row_ = 0;
};

}  // namespace

Bootstrap multiplier_test(const Sample& sample, const FieldGrid& grid, const Replicates& replicates,
                          Context& context) {
  sample.require_pair();
  const Field field(grid, sample.size());
  const auto margins = margins_of(sample, context);
  const Orthants orthants(margins, field.points(), context);
  const auto counts = orthants.counts(context);

  Bootstrap result;
  result.residuals.resize(kCells);
  field.residuals(counts.data(), result.residuals.data(), context);
  result.statistic =
      field.statistic(result.residuals.data(), std::vector<double>(kCells).data(), context);
  const Plan plan = make_plan(margins, field, orthants, counts, context);
  result.replicates = run_lane_blocks<kCountLanes>(replicates, 20 * real(sample.size() + kCells),
                                                   context, [&] { return Worker(plan, context); });
  return result;
}

}  // namespace pickands
