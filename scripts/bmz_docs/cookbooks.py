"""The pictures of doc/cookbooks."""

from .page import Page


def heated_channel(page: Page) -> None:
    page.picture("heated-channel", {"T in °C": page.runner.solve("heated-channel")},
                 "--dpi", "130")


def membrane_contactor(page: Page) -> None:
    page.picture("membrane-contactor", {"Fibre": page.runner.solve("membrane-contactor")},
                 kind="walls")


def well_plume(page: Page) -> None:
    run = page.runner.solve("mt3dms-3")
    page.picture("well-plume", {"mg/L": run}, "--dpi", "110")


def reactor(page: Page) -> None:
    page.picture("reactor", {"F": page.runner.solve("reactor")}, kind="probes")


def openfoam(page: Page) -> None:
    page.picture("openfoam", {"Solute": page.runner.solve("pipe/dissolve")}, "--slice", "x=0.0049",
                 "--dpi", "110")


def landfill(page: Page) -> None:
    run = {"g/m³": page.runner.launch("landfill/leachate", {}, page.runner.folder / "leachate")}
    page.picture("landfill-section", run, "--section", "0", "140", "500", "140", kind="section")
    page.picture("landfill-packages", run, kind="packages")


def mixer(page: Page) -> None:
    page.picture("mixer", {"Product": page.runner.solve("mixer")}, "--species", "C")


def decay_chain(page: Page) -> None:
    run = page.runner.launch("landfill/solvent", {}, page.runner.folder / "solvent")
    page.picture("decay-chain", {"mmol/m³": run}, "--species", "VC", "--section", "0", "140", "500",
                 "140", kind="section")


def part_3d(page: Page) -> None:
    page.picture("junction", {"Tracer": page.runner.solve("junction")}, "--slice", "z=0",
                 "--dpi", "110")


def cluster_job(page: Page) -> None:
    page.picture("cluster-job", {"Puff": page.runner.solve("puff")}, "--slice", "z=0",
                 "--time", "50", "--time", "100")


PARTS = (heated_channel, membrane_contactor, well_plume, reactor, openfoam, landfill, mixer,
         decay_chain, part_3d, cluster_job)
