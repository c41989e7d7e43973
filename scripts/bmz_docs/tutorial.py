"""doc/tutorial.md"""

from bmz_measure.markdown import fixed
from bmz_measure.runs import NO_BOUNDS, SUPG, Settings

from .measures import extremes
from .page import Page


def river(page: Page) -> None:
    cases: dict[str, Settings] = {"plain": {}, "unlimited": NO_BOUNDS,
                                  "fine": {"Mesh/Refinements": 2}, "supg": SUPG}
    runs = {name: page.runner.solve("river", case) for name, case in cases.items()}
    page.table("river", ["Run", "Cells", "Min", "Max", "At the intake", "Through the outlet"],
               ([f"`{name}`", f"{run.summary['cells']:,}", *extremes(run),
                 fixed(run.summary["probes"][0], 3), fixed(run.summary["fluxes"]["outlet"], 3)]
                for name, run in runs.items()))
    page.picture("river", {"plain": runs["plain"]}, "--mesh", "--dpi", "130")
    page.picture("river-section", runs, "--dpi", "110", kind="lines")


PARTS = (river,)
