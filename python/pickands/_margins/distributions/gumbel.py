"""The Gumbel distribution: the generalised extreme-value one with shape 0."""

from .gev import GEV

GUMBEL = GEV._replace(
    name="gumbel", title="Gumbel", shapes=(0.0, 0.0), labels=("location", "scale"), poor_fit=0.3
)
