"""Simulated roads, seen in perspective."""

from edge.sim.road import catalogue

SCENES = {
    make.__name__.replace("_", "-"): make
    for make in (
        catalogue.free_flow,
        catalogue.papers,
        catalogue.busy,
        catalogue.empty,
        catalogue.storm,
        catalogue.night,
        catalogue.window,
        catalogue.queue,
        catalogue.breakdown,
        catalogue.wrong_way,
        catalogue.mishaps,
        catalogue.random,
    )
}
