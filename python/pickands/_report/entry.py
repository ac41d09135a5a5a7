"""What ``JointModel.report`` does."""

from __future__ import annotations

import html
import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.diagnostic import diverted
from .._base.extras import require
from .._base.files import write_whole
from .._joint.model import JointModel
from .._margins.regression import Scenario
from . import steps
from .analysis import Analysis, Request
from .design_values import Clock, Questions


class Page(str):
    """A page of HTML. A notebook shows it in a frame, which keeps its styles apart."""

    def _repr_html_(self) -> str:
        # Without a base of its own, a link to a section would load the notebook into the frame.
        page = html.escape(self.replace("<head>", '<head><base href="about:srcdoc">', 1))
        style = "width:100%;height:48rem;border:0"
        return f'<iframe sandbox title="Report" style="{style}" srcdoc="{page}"></iframe>'

    def __repr__(self) -> str:
        return f"<a report: {len(self):,} characters of HTML>"


def report(
    model: JointModel,
    path: str | os.PathLike[str] | None,
    periods: ArrayLike,
    event: Sequence[float] | None,
    response: Any,
    title: str | None,
    units: Mapping[str, str] | str | None,
    at: Scenario,
    reference: Scenario,
    lifetime: tuple[int, int] | None,
) -> Page | None:
    """The page; or None, once it has been written to ``path``."""
    require("matplotlib", extra="plot", purpose="A report")
    from . import page

    record, spec = model._record, model._spec
    assert record is not None
    assert spec is not None
    if len(set(model.columns)) < len(model.columns):
        raise ValueError("Several columns have the same name; give each its own, and fit again.")
    if isinstance(units, str):
        units = dict.fromkeys(model.columns, units)
    if not isinstance(units, Mapping | None):
        raise TypeError(f"units must map the columns' names to their units; got {units!r}.")
    questions = Questions(
        periods=np.unique(checks.floats("periods", periods)).tolist(),
        event=None if event is None else checks.floats("event", event).ravel().tolist(),
        response=response,
        at=at,
        reference=reference,
        lifetime=lifetime
        and (
            checks.integer("lifetime", lifetime[0], -9999),
            checks.integer("lifetime", lifetime[1], lifetime[0]),
        ),
    )
    if (reference is not None or lifetime) and not questions.event:
        raise ValueError("reference and lifetime are about an event; give its values in event.")
    if response is not None and not questions.periods:
        raise ValueError("A response needs periods, as in periods=[100].")
    data = np.full((len(model.columns), len(record.kept)), np.nan)
    data[:, record.kept] = record.values.T
    floors = [each.floor for each in spec.margins]
    found = Analysis(
        "a model fitted in Python",
        model.seed,
        dict(zip(model.columns, data, strict=True)),
        len(record.kept),
        title=None if title is None else str(title),
        units={str(name): str(unit) for name, unit in (units or {}).items()},
        floor=None if set(floors) == {None} else floors,
    )
    request = Request(
        model.seed, spec.estimator, spec.family, resamples=model.n_resamples, workers=model._workers
    )
    model._announce()
    with diverted() as found.diagnostics:
        steps.add_model(found, model, request)
        if questions.periods or questions.event:
            steps.add_design_values(found, Clock(model.interval, "years"), questions)
    text = page.render(found, None)
    if path is None:
        return Page(text)
    write_whole(path, text)
    return None
