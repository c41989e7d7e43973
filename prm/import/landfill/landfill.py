"""Builds and runs the flow model in flow/ with FloPy and MODFLOW 6. Metres, days and g/m³."""

import flopy
import numpy as np

ROWS, COLUMNS, SIZE = 12, 20, 25.0
x, y = np.meshgrid(SIZE * (np.arange(COLUMNS) + 0.5), SIZE * (ROWS - 0.5 - np.arange(ROWS)))
bottoms = [32 - x / 100 + np.sin(y / 60), 27 - x / 80, 15 - x / 60 + 2 * np.cos(y / 90)]
active = np.ones((3, ROWS, COLUMNS), int)
active[:, :2, :4] = 0
landfill = (abs(x - 125) < 25) & (abs(y - 150) < 25)

simulation = flopy.mf6.MFSimulation(sim_ws="flow")
flopy.mf6.ModflowTdis(simulation, time_units="days")
flopy.mf6.ModflowIms(simulation, outer_dvclose=1e-9, inner_dvclose=1e-11, outer_maximum=100)
model = flopy.mf6.ModflowGwf(simulation, modelname="site", save_flows=True)
flopy.mf6.ModflowGwfdis(model, nlay=3, nrow=ROWS, ncol=COLUMNS, delr=SIZE, delc=SIZE, top=45,
                        botm=bottoms, idomain=active, length_units="meters")
flopy.mf6.ModflowGwfic(model, strt=40)
flopy.mf6.ModflowGwfnpf(model, icelltype=[1, 0, 0], k=[8, 2, 15], k33=[1, 0.2, 1.5])
flopy.mf6.ModflowGwfrcha(model, recharge=np.where(landfill, 2e-3, 5e-4), pname="RCH",
                         auxiliary="CONC", aux={0: [100.0 * landfill]})
flopy.mf6.ModflowGwfghb(model, pname="HILLS", stress_period_data=[
    ((2, row, 0), 40, 30) for row in range(2, ROWS)])
flopy.mf6.ModflowGwfriv(model, pname="RIVER", stress_period_data=[
    ((0, row, COLUMNS - 1), 38, 60, 35) for row in range(ROWS)])
flopy.mf6.ModflowGwfwel(model, pname="SUPPLY", stress_period_data=[((2, 6, 12), -250)])
flopy.mf6.ModflowGwfoc(model, head_filerecord="site.hds", budget_filerecord="site.cbc",
                       saverecord=[("HEAD", "ALL"), ("BUDGET", "ALL")])
simulation.write_simulation()
simulation.run_simulation()
np.savetxt("porosity1.txt", np.where(y > 200, 0.2, 0.3), fmt="%g")
