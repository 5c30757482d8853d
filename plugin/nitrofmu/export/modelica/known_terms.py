"""Names for the parts of a unit's equations that an engineer would name, found by building those parts again."""

from collections.abc import Iterator

from nitrofmu.blocks.reactor import saturation_setting
from nitrofmu.blocks.takacs import settling_fluxes
from nitrofmu.blocks.unit import Feed, Unit
from nitrofmu.model.block import Block, Term, Variable, entries


def known_terms(unit: Unit, inlets: int) -> Iterator[Variable]:
    """One that the unit's equations do not contain is never printed."""
    feed = Unit("", "", unit.mixture).feed(inlets)
    yield _named("inflow", feed.flow, "m3/d", "Flow of all inlets")
    for item, term in zip(unit.mixture.components.values(), entries(feed.concentration), strict=True):
        yield _named(f"feed.{item.name}", term, item.unit, f"{item.description}, all inlets mixed")
    if unit.block.name == "tank":
        saturation = saturation_setting(Block("", ""), 0.0, unit.block["liquor.temperature"])
        yield _named("saturation", saturation, "g O2/m3", "Oxygen saturation in force")
    if unit.block.name == "takacs_clarifier":
        yield from _settling(unit, feed)


def _settling(unit: Unit, feed: Feed) -> Iterator[Variable]:
    feed_solids = unit.mixture.content("tss", feed.concentration)
    yield _named("feed.TSS", feed_solids, "g SS/m3", "Suspended solids, all inlets mixed")
    solids = [item.term for name, item in unit.block.variables.items() if name[:5] + name[-4:] == "layer.TSS"]
    # Each layer is offered both rules: that below the feed, and that above it.
    for feed_layer in (1, len(solids)):
        for layer, flux in enumerate(settling_fluxes(Block("", ""), solids, feed_solids, feed_layer), 1):
            yield _named(f"flux{layer}", flux, "g SS/(m2 d)", f"Solids that settle out of layer {layer}")
            yield _named(f"free_flux{layer}", flux.dep(0), "g SS/(m2 d)", f"What layer {layer} would lose on its own")


def _named(name: str, term: Term, unit: str, description: str) -> Variable:
    return Variable(name, "output", term, unit, description)
