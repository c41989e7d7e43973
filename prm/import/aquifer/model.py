"""A confined aquifer in MODFLOW 6, with a lens of clay, exported to flow.vtk. Metres and days."""

import flopy
import numpy as np
from flopy.export.vtk import Vtk
from flopy.utils.postprocessing import get_specific_discharge

ROWS, COLUMNS, SIZE = 20, 40, 10.0
x, y = np.meshgrid(SIZE * (np.arange(COLUMNS) + 0.5), SIZE * (ROWS - 0.5 - np.arange(ROWS)))
conductivity = np.where(np.hypot((x - 180) / 70, (y - 120) / 40) < 1, 0.1, 10.0)

simulation = flopy.mf6.MFSimulation(sim_ws="modflow")
flopy.mf6.ModflowTdis(simulation)
flopy.mf6.ModflowIms(simulation, outer_dvclose=1e-9, inner_dvclose=1e-10, inner_maximum=500)
model = flopy.mf6.ModflowGwf(simulation, modelname="aquifer", save_flows=True)
flopy.mf6.ModflowGwfdis(model, nrow=ROWS, ncol=COLUMNS, delr=SIZE, delc=SIZE, top=20, botm=0)
flopy.mf6.ModflowGwfic(model, strt=30)
flopy.mf6.ModflowGwfnpf(model, k=conductivity, save_specific_discharge=True)
flopy.mf6.ModflowGwfchd(model, stress_period_data=[
    ((0, row, column), head)
    for row in range(ROWS) for column, head in ((0, 34.0), (COLUMNS - 1, 30.0))])
flopy.mf6.ModflowGwfoc(model, head_filerecord="aquifer.hds", budget_filerecord="aquifer.cbc",
                       saverecord=[("HEAD", "ALL"), ("BUDGET", "ALL")])
simulation.write_simulation()
simulation.run_simulation()

discharge = get_specific_discharge(model.output.budget().get_data(text="DATA-SPDIS")[0], model)
export = Vtk(model=model, xml=True)
export.add_array(conductivity, "K")
export.add_array(model.output.head().get_data(), "head")
export.add_vector(np.array(discharge).reshape(3, -1), "q")
export.write("flow")
