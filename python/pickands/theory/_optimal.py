"""The weights that minimise the asymptotic variance (section 3.4 of the paper)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .._base import checks, defaults, stored
from .._base.calls import computing
from .._base.result import Result
from .._base.types import FloatArray
from . import _weights
from ._field import Field, HasCdf
from ._variance import kernel


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class OptimalWeights(Result):
    """The result of `optimal_weights`. Pass ``(nodes, weights)`` as the ``weight`` of an estimate.

    Attributes:
        t: The point at which the weights are optimal.
        nodes: Values of y between 0 and 1.
        weights: The mass at each node. None is negative, and their sum is 1.
        variance: The limit of n · Var Â(t) with these weights.
    """

    _kind = "optimal-weights"

    t: float
    nodes: FloatArray
    weights: FloatArray
    variance: float

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return f"Optimal weights at t = {self.t:g}", [
            ("nodes", f"{np.count_nonzero(self.weights):,} of {len(self.nodes):,} carry weight"),
            ("mean node", f"{self.nodes @ self.weights:.3f}"),
            ("asymptotic variance", f"{self.variance:.6g}"),
        ]

    def _problem(self) -> str | None:
        if self.nodes.ndim != 1 or self.nodes.shape != self.weights.shape:
            return "the nodes and weights do not match"
        if not (((self.nodes > 0) & (self.nodes < 1)).all() and 0 <= self.t <= 1):
            return "t or a node is out of range"
        most = np.inf if 0 < self.t < 1 else 0  # A is known at the ends.
        if not (stored.within(self.weights, 0, 1) and stored.within(self.variance, 0, most)):
            return "a weight or the variance is out of range"
        return None if stored.close(self.weights.sum(), 1) else "the weights do not sum to 1"


@computing()
def optimal_weights(copula: HasCdf, t: float, *, nodes: ArrayLike | None = None) -> OptimalWeights:
    """The weights on given nodes that minimise the asymptotic variance of Â(t).

    They minimise V(ξ) = Σ ξᵢ ξⱼ k_t(yᵢ, yⱼ) over all ξ ≥ 0 with a sum of 1 (section 3.4). They
    ignore the bias, and in samples of a few hundred they often do worse than the default weight.

    At a kink of A the result is that for one side of it. Where every weight has variance 0, as at
    t = 0 and under perfect dependence, the masses are proportional to the default h*.

    Args:
        copula: The copula of the data, or a pilot estimate of it.
        t: One value in [0, 1].
        nodes: Values of y strictly between 0 and 1. The default is 0.01, 0.02, …, 0.99.

    Returns:
        The `OptimalWeights`: the nodes, their masses and the variance that they attain.

    Examples:
        >>> from pickands.families import Independence
        >>> from pickands.theory import optimal_weights
        >>> round(optimal_weights(Independence(), 0.5).variance, 6)
        0.080045

    References:
        Bücher, Dette and Volgushev (2011), Annals of Statistics 39, 1963–2006.
    """
    field, t = Field(copula), checks.number("t", t, 0, 1)
    y = np.arange(1, 100) / 100 if nodes is None else checks.floats("nodes", nodes).copy()
    depths = _weights.node_depths(y)
    matrix = kernel(field, t, depths) if 0 < t < 1 else np.zeros((len(y), len(y)))
    noise = 1e-14 / depths**2
    weights = (
        _minimise(matrix, noise) if (matrix.diagonal() > noise).any() else depths * y**defaults.K
    )
    weights /= weights.sum()
    variance = max(float(weights @ matrix @ weights), 0.0)
    return OptimalWeights(t=t, nodes=y, weights=weights, variance=variance)


def _minimise(matrix: FloatArray, noise: FloatArray) -> FloatArray:
    """A multiple of the ξ ≥ 0 with a sum of 1 that minimises ξᵀKξ.

    With K = RᵀR, the least-squares problem |Rξ|² + (Σξ − 1)² over ξ ≥ 0 has that direction, since
    its first term is homogeneous. Rounding noise on the diagonal keeps K regular.
    """
    matrix = matrix + np.diag(noise)
    spread = np.sqrt(np.maximum(matrix.diagonal(), noise))
    values, vectors = np.linalg.eigh(matrix / np.outer(spread, spread))
    root = np.sqrt(np.maximum(values, 1e-10))[:, None] * vectors.T
    design = np.vstack([root, spread.min() / spread])
    target = np.append(np.zeros(len(spread)), 1)
    return np.asarray(scipy.optimize.nnls(design, target, maxiter=50 * len(spread))[0] / spread)
