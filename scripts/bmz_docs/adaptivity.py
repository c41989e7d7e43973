"""doc/adaptivity.md"""

from .page import UNIT_RANGE, Page


def rotating_bodies(page: Page) -> None:
    run = page.runner.solve("rotating-bodies", {"Time/End time": "pi/2", "Method/Bounds": "0, 1"})
    page.picture("adaptivity", {"A quarter turn": run}, "--dpi", "180", *UNIT_RANGE)


PARTS = (rotating_bodies,)
