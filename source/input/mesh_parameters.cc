#include "sections.h"

#include <bmz/base/limits.h>
#include <bmz/base/round_off.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
using Domain = MeshSettings::Domain;

/// The trace of a parameter that only shapes the coarse mesh, whose checksum is a part of its own.
constexpr auto in_mesh_checksum = no_trace;

bool from_file(const Settings &settings)
{
  return settings.mesh.domain == Domain::file;
}

/// A parameter of the box is not read for a mesh file.
Declaration::Read for_box(const Declaration::Read &read)
{
  return [read](const Input &in, Settings &settings)
  {
    if (!from_file(settings))
      read(in, settings);
  };
}

void read_shape(const Input &shape, Settings &settings)
{
  const Input file = shape.other("Mesh/File");
  const bool has_file = !unquote(file.entry.text).empty();
  auto domain = read_choice<Domain>(
      shape.entry, {{"box", Domain::box}, {"L", Domain::l_shape}, {"file", Domain::file}});
  if (has_file && shape.order == 0)
    domain = Domain::file;
  // A Shape that is set after the File overrides it.
  if (has_file && domain != Domain::file && file.order > shape.order)
    refuse(file.entry, fmt::format("the Shape is '{}', which reads no file. Set the Shape to "
                                   "'file', or leave the File empty.",
                                   shape.entry.text));
  (has_file ? file : shape)
      .refuse_unless_2d(domain == Domain::file && shape.dim == 1, "mesh files");
  shape.refuse_unless_2d(domain == Domain::l_shape, "the L shape");
  if (domain == Domain::file && !has_file)
    refuse(shape.entry, "the shape 'file' needs a Mesh/File.");
  settings.mesh.domain = domain;
}

Point read_corner(const Input &in)
{
  return read_point(split_or_repeat(in.entry, in.dim), 0, in.dim, in.constants);
}

void read_upper_corner(const Input &in, Settings &settings)
{
  MeshSettings &mesh = settings.mesh;
  mesh.upper = read_corner(in);
  for (int d = 0; d < in.dim; ++d)
    if (const double length = mesh.upper[d] - mesh.lower[d]; length <= 0 || !std::isfinite(length))
      refuse(in.entry, fmt::format("the Upper corner must lie above the Lower corner, but {} runs "
                                   "from {} to {}.",
                                   "xyz"[d], mesh.lower[d], mesh.upper[d]));
}

void read_cells(const Input &in, Settings &settings)
{
  MeshSettings &mesh = settings.mesh;
  const std::vector<Entry> cells = split_counts(in.entry, in.dim);
  mesh.cells.fill(1);
  for (int d = 0; d < in.dim; ++d)
  {
    mesh.cells[d] = read_whole_number(cells[d], in.constants, 1, limits::cells);
    if (mesh.domain == Domain::l_shape && mesh.cells[d] % 2 != 0)
      refuse(cells[d], fmt::format("the L needs an even number of cells along each side, not {}.",
                                   mesh.cells[d]));
  }
}

void read_grading(const Input &in, Settings &settings)
{
  MeshSettings &mesh = settings.mesh;
  const std::vector<Entry> ratios = split_or_repeat(in.entry, in.dim);
  for (int d = 0; d < in.dim; ++d)
  {
    const double ratio = evaluate_constant(ratios[d], in.constants);
    if (ratio <= 0)
      refuse(ratios[d], fmt::format("the last cell over the first must be positive, not {}. For "
                                    "cells that shrink, take a number below 1.",
                                    ratio));
    if (ratio != 1 && mesh.domain != Domain::box)
      refuse(in.entry, fmt::format("only a box can be graded, and the Shape is '{}'.",
                                   from_file(settings) ? "file" : "L"));
    mesh.grading[d] = mesh.cells[d] > 1 ? ratio : 1;
  }
}

void read_breaks(const Input &in, Settings &settings)
{
  MeshSettings &mesh = settings.mesh;
  const std::vector<std::string_view> axes = split(in.entry.text, ";");
  for (int d = 0; d < static_cast<int>(axes.size()); ++d)
    for (const Entry &entry : split_list({std::string(axes[d]), in.entry.place}, ","))
    {
      if (mesh.domain != Domain::box)
        refuse(entry, fmt::format("only a box takes breaks, and the Shape is '{}'.",
                                  from_file(settings) ? "file" : "L"));
      if (d >= in.dim)
        refuse(entry, fmt::format("there are more axes than the {} of the box. Separate the breaks "
                                  "of one axis by ',', and the axes by ';'.",
                                  in.dim));
      const double x = evaluate_constant(entry, in.constants);
      // A break that only round-off parts from another would make a sliver.
      const double least = round_off::sums * (mesh.upper[d] - mesh.lower[d]);
      if (x < mesh.lower[d] - least || x > mesh.upper[d] + least)
        refuse(entry, fmt::format("{} lies outside the box, where {} runs from {} to {}.", x,
                                  "xyz"[d], mesh.lower[d], mesh.upper[d]));
      std::vector<double> &own = mesh.breaks[d];
      const auto next = std::lower_bound(own.begin(), own.end(), x);
      if (x > (next == own.begin() ? mesh.lower[d] : next[-1]) + least &&
          x < (next == own.end() ? mesh.upper[d] : *next) - least)
        own.insert(next, x);
      if (own.size() >= mesh.cells[d])
        refuse(entry, fmt::format("Mesh/Cells has {} along {}, which are too few for these breaks.",
                                  mesh.cells[d], "xyz"[d]));
    }
}

void read_cell_type(const Input &in, Settings &settings)
{
  const int simplex_dim = read_choice<int>(in.entry, {{"quadrilateral", 0},
                                                      {"triangle", 2},
                                                      {"hexahedron", 0},
                                                      {"tetrahedron", 3},
                                                      {"interval", 0}});
  in.refuse_unless_2d(simplex_dim == 2, "triangles");
  if (simplex_dim == 3 && in.dim != 3)
    refuse(in.entry, "tetrahedra need Dimension = 3.");
  settings.mesh.simplices = simplex_dim > 0;
}

/// Refuses a box whose finest level has too many cells.
void check_box_size(const Input &cells, const MeshSettings &mesh)
{
  // As a double, the count cannot overflow.
  double n_cells = (mesh.simplices ? std::tgamma(cells.dim + 1) : 1) *
                   (mesh.domain == Domain::l_shape ? 0.75 : 1);
  for (int d = 0; d < cells.dim; ++d)
    n_cells *= std::ldexp(mesh.cells[d], static_cast<int>(mesh.refinements + mesh.levels - 1));
  if (n_cells > static_cast<double>(limits::cells))
    refuse(cells.entry,
           fmt::format("with its Refinements and Levels the mesh has {:.3g} cells, more "
                       "than the limit of {}.",
                       n_cells, limits::cells));
}

void read_circles(const Input &in, Settings &settings)
{
  for (const auto &[parts, body] : split_labeled(in.entry, "part: x, y, radius"))
  {
    in.refuse_unless_2d(true, "circles");
    const auto [x, y, radius] =
        read_point(split_components(body, 3, "x, y, radius"), 0, 3, in.constants);
    if (radius <= 0)
      refuse(body, fmt::format("a radius must be positive, not {}.", radius));
    for (const std::string &part : parts)
      settings.mesh.circles.push_back({{part, body.place}, {x, y, 0}, radius});
  }
}

void read_arrays(const Input &in, Settings &settings)
{
  for (const auto &[names, body] : split_labeled(in.entry, "name: files"))
  {
    if (!in.parameters.mesh_facts.is_aquifer)
      refuse(in.entry, "arrays need a MODFLOW model as Mesh/File. Equation/Tables reads data for "
                       "any mesh.");
    if (names.size() > 1 || !is_identifier(names[0]))
      refuse(in.entry, in_quotes(names.back()) + " is not the one name of a variable.");
    ModelArray &array = settings.mesh.arrays.emplace_back(ModelArray{{names[0], body.place}, {}});
    for (const Entry &source : split_list(body, ",;"))
      array.sources.push_back(to_number(source.text) ? source.text
                                                     : in.input_file(source.text).text);
  }
}

std::string save_arrays(const Settings &settings, const std::string & /*written*/)
{
  std::string text;
  for (const auto &[name, sources] : settings.mesh.arrays)
  {
    text += fmt::format("{}{}:", text.empty() ? "" : "; ", name.text);
    for (const std::string &source : sources)
      text += fmt::format("{} {}", &source == sources.data() ? "" : ",",
                          to_number(source) ? source : absolute_prm_path(source));
  }
  return text;
}

void read_coordinates(const Input &in, Settings &settings)
{
  using Kind = Coordinates::Kind;
  const Kind kind = read_choice<Kind>(in.entry, {{"cartesian", Kind::cartesian},
                                                 {"axisymmetric", Kind::axisymmetric},
                                                 {"spherical", Kind::spherical}});
  if (kind == Kind::spherical && in.dim != 1)
    refuse(in.entry,
           fmt::format("spherical coordinates need Dimension = 1, but it is {}.", in.dim));
  if (kind == Kind::axisymmetric && in.dim == 3)
    refuse(in.entry, "axisymmetric coordinates need Dimension = 1 or 2, but it is 3.");
  settings.mesh.coordinates = {kind, static_cast<std::uint8_t>(in.dim - 1)};
  settings.mesh.coordinates_place = in.entry.place;
}
} // namespace

std::vector<Declaration> mesh_parameters()
{
  return {
      {"Shape", "box",
       "`box`, `L` (the box less its upper right quarter) or `file`. It is `file` if only File is "
       "set.",
       read_shape, in_mesh_checksum,
       [](const Settings &s, const std::string &written)
       { return from_file(s) ? "file" : written; }},

      {"Lower corner", "0",
       "The box's lower corner, as in `-1, 0`. One number serves for all coordinates.",
       for_box([](const Input &in, Settings &s) { s.mesh.lower = read_corner(in); }),
       in_mesh_checksum},

      {"Upper corner", "1",
       "The box's upper corner, as in `2, 1`. One number serves for all coordinates.",
       for_box(read_upper_corner), in_mesh_checksum},

      {"Cells", "32",
       "The cells along each side of the box, as in `40, 20`. One number serves for all sides. The "
       "L needs even numbers.",
       for_box(read_cells), in_mesh_checksum},

      {"Grading", "1",
       "The box's last cell over its first along each axis, as in `1, 20`. One number serves for "
       "all axes.",
       read_grading, in_mesh_checksum},

      {"Breaks", "",
       "Where the box's cells must end, by axis, as in `0.2, 0.2037; 1.5`. The Cells are shared "
       "among the pieces, and each gets at least one.",
       read_breaks, in_mesh_checksum},

      {"Regions", "",
       "New regions, as `name: condition`, separated by `;`. Each takes the cells whose center "
       "meets its condition, before the Refinements, away from the earlier ones of this list.",
       [](const Input &in, Settings &s) { s.mesh.regions = in.entry; },
       [](const Settings &s, Trace &trace) { trace.add_expression(s.mesh.regions.text); }},

      {"Cell type", "quadrilateral",
       "`quadrilateral` (`interval` in 1D, `hexahedron` in 3D), `triangle`, which cuts each "
       "cell of the box in two, or `tetrahedron`, which cuts it in six.",
       for_box(read_cell_type), in_mesh_checksum},

      {"File", "",
       "A Gmsh `.msh` file, a VTK file (`.vtu`, `.pvtu`, `.vtk`), an OpenFOAM case (its folder, or "
       "`NAME.foam` in it) or a MODFLOW 6 flow model (`mfsim.nam`, or a `.grb` file), relative to "
       "the parameter file.",
       [](const Input &in, Settings &s)
       {
         if (from_file(s))
           s.mesh.file = in.input_file(in.entry.text);
       },
       in_mesh_checksum,
       [](const Settings &s, const std::string &)
       { return from_file(s) ? absolute_prm_path(s.mesh.file.text) : ""; },
       Declaration::Kind::path},

      {"Arrays", "",
       "Variables for the cells of a MODFLOW model, as `name: files`, separated by `;`. Give one "
       "file for all layers, or a file or a number for each. A file holds a text array, binary "
       "arrays like heads, or a package's input with an array of that name.",
       read_arrays, in_mesh_checksum, save_arrays, Declaration::Kind::path},

      {"Active", "",
       "A condition, such as `K > 0`. Cells at whose center it is false or not a number are left "
       "out, and the faces that this opens lie in no part. Empty keeps all cells.",
       [](const Input &in, Settings &s)
       {
         s.mesh.active = in.entry;
         if (in.dim == 1 && !in.entry.text.empty())
           refuse(in.entry, "it needs Dimension = 2 or 3. In 1D, move the corners.");
       },
       in_mesh_checksum},

      {"Refinements", "0", "How often the mesh is refined, halving h each time.",
       [](const Input &in, Settings &s)
       { s.mesh.refinements = in.whole_number(0, limits::refinements); },
       in_mesh_checksum},

      {"Levels", "1",
       "The number of meshes to solve on, halving h each time. More than one make a convergence "
       "study.",
       [](const Input &in, Settings &s)
       {
         s.mesh.levels = in.whole_number(1, limits::levels);
         if (!from_file(s))
           check_box_size(in.other("Mesh/Cells"), s.mesh);
       },
       [](const Settings &s, Trace &trace) { trace.add(s.mesh.levels); }},

      {"Circles", "",
       "Boundary parts that refinement keeps on a circle, as `part: x, y, radius`, separated by "
       "`;`.",
       read_circles,
       [](const Settings &s, Trace &trace)
       {
         for (const Circle &circle : s.mesh.circles)
           trace.add(fmt::format("{} {} {};", circle.part.text, fmt::join(circle.center, " "),
                                 circle.radius));
       }},

      {"Coordinates", "cartesian",
       "`axisymmetric` turns the mesh about the x axis, so that y is the radius. In 1D, "
       "`axisymmetric` and `spherical` make x the radius. Integrals and fluxes are those of the "
       "whole body, and the axis takes no condition.",
       read_coordinates,
       [](const Settings &s, Trace &trace)
       { trace.add_unless(s.mesh.coordinates.kind, Coordinates::Kind::cartesian); }},

      {"Wall layers", "auto",
       "`on` adds thin cells at each wall whose boundary layer the mesh does not resolve, and "
       "`off` leaves the mesh as it is. `auto` is `on` for the methods `bmz` and `dg`, and `off` "
       "for the others.",
       [](const Input &in, Settings &s)
       {
         s.mesh.wall_layers = read_choice<std::optional<bool>>(
             in.entry, {{"auto", std::nullopt}, {"on", true}, {"off", false}});
       },
       [](const Settings &s, Trace &trace) { trace.add_unless(s.has_wall_layers(), false); },
       [](const Settings &s, const std::string &) { return s.has_wall_layers() ? "on" : "off"; }}};
}
} // namespace bmz
