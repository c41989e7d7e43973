"""Ordinary transport problems, drawn from a seed and judged without a reference solver.

case.py says what a problem is, features.py draws one, gmsh_mesh.py meshes it, runs.py solves it,
and oracles.py judges the answer. tests/system/draw.py runs any range of seeds.
"""
