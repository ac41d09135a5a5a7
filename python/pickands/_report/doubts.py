"""The reasons to doubt the design values, and the sites that they fall on."""

from __future__ import annotations

from .._base.diagnostic import Diagnostic
from . import verdict
from .analysis import Analysis
from .design_values import Risk
from .document import Bullets, Part, Table, some
from .network_values import Network

#: From so many columns with a doubt of one kind on, only the first is given in full.
_MANY = 3
#: The doubts that are about the columns together, whichever of them they name.
_JOINT = {"change", "copula-rejected", "joint-misfit", "negative-dependence", "tail-misfit"}
_SITES_NAMED = 5


def of_answer(design: Risk | Network, found: Analysis) -> Part:
    """Those that bear on the answer. A network's doubted sites come first, with a section below."""
    goodness, said, own = found.goodness_of_fit, [], design.diagnostics
    if isinstance(design, Network) and (sites := by_site(design)):
        named = [f"{site} ({_codes(doubts)})" for site, doubts in sites.items()]
        said.append(
            f"Doubted sites, {len(sites)} of {len(found.data)}: {some(named, _SITES_NAMED)}. The "
            "next section says why."
        )
        own = [each for each in own if not _sites(each, design)]
    rejected = verdict.rejected(found) or (goodness and goodness.pvalue <= verdict.LEVEL)
    if rejected and all(each.code != "copula-rejected" for each in own):
        said.append("The copula is rejected, so the joint figures are in doubt.")
    said += found.texts(own)
    if set(found.diagnostics) - set(design.diagnostics):
        said.append("The notes below may bear on these values too.")
    if not said:
        return "No diagnostic bears on these values. That does not prove the model right."
    return Bullets(said, caution=True)


def _codes(doubts: list[Diagnostic]) -> str:
    return ", ".join(dict.fromkeys(each.code for each in doubts))


def _sites(diagnostic: Diagnostic, network: Network) -> list[str]:
    """Those that it singles out."""
    own = [name for name in network.model.columns if name in diagnostic.columns]
    return [] if diagnostic.code in _JOINT or len(own) == len(network.model.columns) else own


def by_site(network: Network) -> dict[str, list[Diagnostic]]:
    """The doubts of each site that has any, and first the sites with the most."""
    sites: dict[str, list[Diagnostic]] = {}
    for each in network.diagnostics:
        for site in _sites(each, network):
            sites.setdefault(site, []).append(each)
    return dict(sorted(sites.items(), key=lambda item: -len(item[1])))


def order(found: Analysis) -> list[int]:
    """The positions of the columns; in a network, those of the doubted sites first."""
    names, doubted = list(found.data), by_site(found.network) if found.network else {}
    return [names.index(name) for name in dict.fromkeys([*doubted, *names])]


def of_sites(network: Network, found: Analysis) -> list[Part]:
    """What each kind of doubt means, and the kinds that each site has."""
    sites, kinds, texts = by_site(network), dict[str, list[Diagnostic]](), []
    for each in dict.fromkeys(each for own in sites.values() for each in own):
        kinds.setdefault(each.code, []).append(each)
    for same in kinds.values():
        said = found.texts(same)
        others = [name for each in same for name in each.columns if name not in same[0].columns]
        if len(same) >= _MANY and others:
            names = ", ".join(map(repr, dict.fromkeys(others)))
            said = [f"{said[0]} A doubt of this kind holds for {names} too."]
        texts += said
    rows = [[site, _codes(own)] for site, own in sites.items()]
    return [Bullets(texts, caution=True), Table(["site", "doubts"], rows, 2)]
