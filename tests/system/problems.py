"""Small problems for the tests of the program's input and output."""

# The solution is 1 + x + 2y, which every method finds exactly.
LINEAR = """
subsection Mesh
  set Cells = 4
end
subsection Equation
  set Diffusion = 1e-2
  set Velocity = 1; 0.5
  set Source = 2
  set Exact solution = 1 + x + 2*y
end
subsection Boundary
  set Dirichlet = all: 1 + x + 2*y
end
"""

# A hump that turns about the centre, in 20 steps.
HUMP = """
subsection Mesh
  set Cells = 8
end
subsection Equation
  set Diffusion = 1e-4
  set Velocity = 0.5 - y; x - 0.5
  set Initial value = exp(-40 * ((x - 0.5)^2 + (y - 0.7)^2))
end
subsection Boundary
  set Dirichlet = left, right: 0
  set Neumann = all: 0
end
subsection Time
  set End time = 1
  set Step = 0.05
end
subsection Output
  set Probes = 0.4, 0.6
end
"""


def square_with_curve(name: str) -> str:
    """A mesh of one cell, with a physical curve at its bottom and the physical point `well`."""
    return f"""$MeshFormat\n2.2 0 8\n$EndMeshFormat
$PhysicalNames\n2\n0 1 "well"\n1 1 "{name}"\n$EndPhysicalNames
$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes
$Elements\n2\n1 1 2 1 1 1 2\n2 3 2 2 1 1 2 3 4\n$EndElements\n"""
