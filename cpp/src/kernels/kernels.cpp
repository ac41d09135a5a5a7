// The table of hot loops, compiled once for each instruction set.
#include "kernels.hpp"

#include "counts.hpp"
#include "elementary.hpp"
#include "exceedances.hpp"
#include "families.hpp"
#include "lanes.hpp"
#include "ranked_draws.hpp"
#include "rays.hpp"
#include "residuals.hpp"
#include "runs.hpp"
#include "storms.hpp"
#include "streams.hpp"

namespace pickands {

// The build defines PICKANDS_KERNELS as baseline_kernels or avx2_kernels.
const Kernels& PICKANDS_KERNELS() {
  static constexpr Kernels kTable{kFamilyKernels,
                                  kStormKernels,
                                  kRayKernels,
                                  kExceedanceKernels,
                                  negative_log,
                                  decay,
                                  inverse_box_cox,
                                  decay_sum,
                                  select,
                                  merge,
                                  pack_keys,
                                  rank_points,
                                  stream_words,
                                  count_sweep,
                                  add_powers,
                                  fit_rows,
                                  row_squares,
                                  {tree_add<Lanes>, tree_sum},
                                  {tree_add<Counts>, tree_sum},
                                  spread_bits,
                                  masked_sum,
                                  multiplier_row};
  return kTable;
}

}  // namespace pickands
