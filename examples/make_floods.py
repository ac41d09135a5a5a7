"""Write the simulated floods on which ``pickands --example`` runs.

No river was measured. The dependence is a Gumbel copula with θ = 2, whose tail dependence is
2 − √2 = 0.586; the margins are GEV; the discharges, in m³/s, are rounded to the nearest 5.

    python examples/make_floods.py > python/pickands/_cli/simulated_floods.csv
"""

import numpy as np
from scipy.stats import genextreme

from pickands.families import Gumbel


def main() -> None:
    levels = Gumbel(2.0).rvs(80, rng=0)
    upstream = genextreme.ppf(levels[:, 0], -0.1, loc=300, scale=80)
    downstream = genextreme.ppf(levels[:, 1], -0.05, loc=520, scale=130)
    rounded = 5 * np.round(np.column_stack([upstream, downstream]) / 5)
    print("year,upstream,downstream")
    for year, (first, second) in enumerate(rounded, 1941):
        print(f"{year},{first:.0f},{second:.0f}")


if __name__ == "__main__":
    main()
