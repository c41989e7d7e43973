#include <bmz/error.h>
#include <bmz/input/declarations.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

namespace bmz
{
std::string Declaration::key() const
{
  return section.empty() ? std::string(name) : fmt::format("{}/{}", section, name);
}

const std::vector<Declaration> &declarations()
{
  constexpr bool path = true;
  static const std::vector<Declaration> table{
      {"", "Dimension", "2", "The dimension of space: `2` or `3`."},
      {"", "Constants", "",
       "Names for every expression and number, as in `eps = 1e-6, k = 2*pi/3`. A value is an "
       "expression, and may use the constants before it."},

      {"Mesh", "Shape", "box",
       "`box`, `L` (the box less its upper right quarter) or `file`. It is `file` if only File is "
       "set."},
      {"Mesh", "Lower corner", "0",
       "The box's lower corner, as in `-1, 0`. One number serves for all coordinates."},
      {"Mesh", "Upper corner", "1",
       "The box's upper corner, as in `2, 1`. One number serves for all coordinates."},
      {"Mesh", "Cells", "32",
       "The cells along each side of the box, as in `40, 20`. One number serves for all sides. The "
       "L needs even numbers."},
      {"Mesh", "Cell type", "quadrilateral",
       "`quadrilateral` (`hexahedron` in 3D), or `triangle`, which cuts each cell of the box in "
       "two."},
      {"Mesh", "File", "", "A Gmsh `.msh` file, relative to the parameter file.", path},
      {"Mesh", "Refinements", "0", "How often the mesh is refined, halving h each time."},
      {"Mesh", "Levels", "1",
       "The number of meshes to solve on, halving h each time. More than one make a convergence "
       "study."},
      {"Mesh", "Circles", "",
       "Boundary parts that refinement keeps on a circle, as `part: x, y, radius`, separated by "
       "`;`."},

      {"Equation", "Diffusion", "1",
       "ε ≥ 0 in ∂u/∂t − div(ε∇u) + a·∇u + cu = f. Like the five entries below, it is an "
       "expression in x, y, z and t, or a list by region such as `steel: 1; all: 1e-6`."},
      {"Equation", "Velocity", "0",
       "The velocity a, with its components separated by `;`, as in `1; 0.5`. A single `0` is no "
       "flow."},
      {"Equation", "Reaction", "0", "The reaction coefficient c."},
      {"Equation", "Source", "0", "The source f."},
      {"Equation", "Initial value", "0", "The solution at t = 0."},
      {"Equation", "Exact solution", "", "If it is given, the run reports the norms of the error."},
      {"Equation", "Tables", "",
       "CSV files, relative to the parameter file and separated by `,`. Each column other than x, "
       "y, z and t becomes a variable of that name.",
       path},

      {"Boundary", "Parts", "",
       "New parts, as `name: condition`, separated by `;`. Each takes the faces whose center meets "
       "its condition away from the parts that they were in."},
      {"Boundary", "Dirichlet", "",
       "u = g, as `parts: g`, separated by `;`. A part is `left`, `right`, `bottom`, `top`, "
       "`front`, `back`, `notch`, a Gmsh physical name or number, a name from Parts, or `all` for "
       "the faces that no other entry names. Where entries meet or overlap, the later one wins."},
      {"Boundary", "Neumann", "",
       "ε ∂u/∂n = g, with n pointing outward, as `parts: g`, separated by `;`."},
      {"Boundary", "Robin", "", "ε ∂u/∂n + α u = g, as `parts: α, g`, separated by `;`."},

      {"Method", "Name", "bmz",
       "`bmz` (element and patch bubbles), one of the residual-free bubble methods `rfb`, "
       "`rfb-nodal` and `rfbe`, `supg`, or `galerkin`."},
      {"Method", "Zoom factor", "auto",
       "M, the pieces into which each level of the zoom cuts a side: 3 to 64 in 2D, at least 4 on "
       "triangles, and 3 to 8 in 3D. `auto` is 4 in 2D and 3 in 3D. The paper takes 20."},
      {"Method", "Patches", "auto",
       "`exact` computes a patch bubble from both of its cells, and `mirrored` from each cell and "
       "its mirror image, which is the paper's rule for varying coefficients. `auto` is `exact` in "
       "2D and `mirrored` in 3D."},
      {"Method", "Bubbles per edge", "1",
       "`1`, or `2` for sharper layers along walls. It applies to `bmz` in 2D."},
      {"Method", "Bounds", "",
       "`low, high`: the range that the vertex values keep. An open end is `-inf` or `inf`."},
      {"Method", "Share levels", "true",
       "Whether cells that are nearly alike share the finer levels of their zoom."},
      {"Method", "Cache size", "256", "The most memory for shared levels on each rank, in MB."},
      {"Method", "Bubble file", "",
       "A file, relative to the working directory, that keeps computed bubbles for later runs.",
       path},

      {"Time", "End time", "0", "The time at which the run ends. `0` is the steady problem."},
      {"Time", "Step", "0.01", "The time step."},
      {"Time", "Scheme", "crank-nicolson", "`crank-nicolson`, `backward-euler` or `bdf2`."},
      {"Time", "Checkpoint interval", "0",
       "The steps between checkpoints. `0` writes none at regular intervals."},

      {"Output", "Directory", "results", "Where the results go, relative to the working directory.",
       path},
      {"Output", "Fields", "true", "Whether to write the solution as VTU files."},
      {"Output", "Subdivisions", "1",
       "The pieces per cell side in the VTU files. More than one show the bubbles too."},
      {"Output", "Interval", "0",
       "The steps between VTU files. `0` writes the first and the last."},
      {"Output", "Probes", "",
       "Points at which to report the solution, as in `0.5, 0.5; 0.9, 0.1`."},
      {"Output", "Lines", "",
       "Lines along which to sample the solution at n points, ends included, as `name: x0, y0, x1, "
       "y1, n`, separated by `;`. In 3D each end has three coordinates."},
      {"Output", "Error margin", "0",
       "The layers of cells along the boundary that the error's gradient norms leave out."}};
  return table;
}

std::vector<std::string> section_names()
{
  std::vector<std::string> names;
  for (const Declaration &declaration : declarations())
    if (!declaration.section.empty() && (names.empty() || names.back() != declaration.section))
      names.emplace_back(declaration.section);
  return names;
}

std::size_t find_declaration(std::string_view key, const std::string &location)
{
  const std::size_t slash = key.find('/');
  const std::string_view section = slash == std::string_view::npos ? "" : key.substr(0, slash);
  const std::string_view name = trim(key.substr(slash + 1));

  for (const bool exactly : {true, false})
    for (std::size_t i = 0; i < declarations().size(); ++i)
      if (const Declaration &d = declarations()[i];
          exactly ? d.name == name && d.section == section
                  : same_name(d.name, name) && same_name(d.section, section))
        return i;

  std::vector<std::string> names, names_in_section;
  for (const Declaration &declaration : declarations())
  {
    names.emplace_back(declaration.name);
    if (same_name(declaration.section, section))
      names_in_section.emplace_back(declaration.name);
  }
  if (names_in_section.empty())
    throw InputError(fmt::format("{}: unknown subsection {}. {}", location, in_quotes(section),
                                 suggest(section, section_names())));
  std::string hint = suggest(name, names_in_section);
  if (const auto nearest = nearest_name(name, names);
      nearest && (same_name(*nearest, name) || !nearest_name(name, names_in_section)))
  {
    const Declaration &other = declarations()[find_name(*nearest, names).value_or(0)];
    hint = fmt::format("Did you mean '{}'? It belongs {}{}.", other.key(),
                       other.section.empty() ? "outside any subsection" : "in subsection ",
                       other.section);
  }
  throw InputError(fmt::format("{}: unknown parameter {}. {}", location, in_quotes(key), hint));
}
} // namespace bmz
