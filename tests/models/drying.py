"""Builds and runs the models in rewetting/ and newton/, with FloPy and MODFLOW 6."""

import shutil
from pathlib import Path

import flopy
import numpy as np

ROWS, COLUMNS = 3, 7
SLOPE = 0.1 * np.arange(COLUMNS) + 0.05 * np.arange(ROWS)[:, None]


def build(folder: Path, newton: bool) -> None:
    """A dry season empties the upper layer, and a wet one fills it again."""
    simulation = flopy.mf6.MFSimulation(sim_ws=folder, verbosity_level=0)
    flopy.mf6.ModflowTdis(simulation, nper=3, perioddata=[(200, 4, 1.3)] * 3)
    flopy.mf6.ModflowIms(simulation, outer_dvclose=1e-5, inner_dvclose=1e-6, outer_maximum=500,
                         linear_acceleration="bicgstab")
    model = flopy.mf6.ModflowGwf(simulation, modelname="flow", save_flows=True,
                                 newtonoptions="NEWTON" if newton else None)
    active = np.ones((3, ROWS, COLUMNS), int)
    active[1, 0, 2], active[:, 2, 6] = -1, 0
    flopy.mf6.ModflowGwfdis(model, nlay=3, nrow=ROWS, ncol=COLUMNS, delr=20, delc=25, top=20,
                            botm=[14 + SLOPE, 9 - SLOPE, 0 * SLOPE], idomain=active)
    flopy.mf6.ModflowGwfic(model, strt=16)
    wetting = {} if newton else {"wetdry": -0.1, "rewet_record": "WETFCT 1 IWETIT 3 IHDWET 0"}
    flopy.mf6.ModflowGwfnpf(model, icelltype=1, k=3, k33=0.5, **wetting)
    flopy.mf6.ModflowGwfsto(model, iconvert=1, ss=1e-4, sy=0.15, transient={0: True})
    flopy.mf6.ModflowGwfrcha(model, pname="RCH", recharge={0: 2e-4, 1: 8e-3, 2: 1e-3})
    flopy.mf6.ModflowGwfghb(model, pname="LAKE", stress_period_data={
        period: [((2, row, 0), stage, 15) for row in range(ROWS)]
        for period, stage in enumerate((12.5, 17, 14))})
    flopy.mf6.ModflowGwfwel(model, pname="PUMP", stress_period_data={
        period: [((2, 1, 5), rate)] for period, rate in enumerate((-60, 0, -30))})
    flopy.mf6.ModflowGwfoc(model, head_filerecord="flow.hds", budget_filerecord="flow.cbc",
                           saverecord=[("HEAD", "ALL"), ("BUDGET", "ALL")])
    simulation.write_simulation()
    if not simulation.run_simulation(silent=True)[0]:
        raise SystemExit(f"MODFLOW failed in {folder}.")
    for listing in folder.glob("*.lst"):
        listing.unlink()


for name in ("rewetting", "newton"):
    shutil.rmtree(name, ignore_errors=True)
    build(Path(name), name == "newton")
