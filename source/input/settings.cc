#include <bmz/base/limits.h>
#include <bmz/input/input_file.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/parameters.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

namespace bmz
{
namespace
{
using Domain = MeshSettings::Domain;

/// The parameters, with what every section needs to read its numbers.
struct Source
{
  const Parameters &parameters;
  Scope constants;
  int dim = 2;

  const Entry &operator[](std::string_view key) const { return parameters.value(key).entry; }

  double number(std::string_view key) const { return evaluate_constant((*this)[key], constants); }

  unsigned whole_number(std::string_view key, std::uint64_t least, std::uint64_t most) const
  {
    return read_whole_number((*this)[key], constants, least, most);
  }

  bool is_auto(std::string_view key) const { return same_name((*this)[key].text, "auto"); }

  Entry input_file(std::string_view key, std::string_view name) const
  {
    return {locate_file(unquote(name), parameters.value(key).directories), (*this)[key].place};
  }

  void refuse_in_3d(bool is_used, std::string_view key, std::string_view feature) const
  {
    if (is_used && dim == 3)
      refuse((*this)[key], fmt::format("3D does not offer {}.", feature));
  }
};

Domain read_domain(const Source &source)
{
  const Parameters::Value &shape = source.parameters.value("Mesh/Shape");
  const Parameters::Value &file = source.parameters.value("Mesh/File");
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
  source.refuse_in_3d(domain == Domain::file, has_file ? "Mesh/File" : "Mesh/Shape", "mesh files");
  source.refuse_in_3d(domain == Domain::l_shape, "Mesh/Shape", "the L shape");
  if (domain == Domain::file && !has_file)
    refuse(shape.entry, "the shape 'file' needs a Mesh/File.");
  return domain;
}

void read_box(const Source &source, MeshSettings &mesh)
{
  const int dim = source.dim;
  const Entry &upper = source["Mesh/Upper corner"];
  const std::vector<Entry> cells = split_counts(source["Mesh/Cells"], dim);
  mesh.lower =
      read_point(split_or_repeat(source["Mesh/Lower corner"], dim), 0, dim, source.constants);
  mesh.upper = read_point(split_or_repeat(upper, dim), 0, dim, source.constants);
  mesh.triangles =
      read_choice<bool>(source["Mesh/Cell type"],
                        {{"quadrilateral", false}, {"triangle", true}, {"hexahedron", false}});
  source.refuse_in_3d(mesh.triangles, "Mesh/Cell type", "triangles");

  // As a double, the count cannot overflow.
  double n_cells = (mesh.triangles ? 2 : 1) * (mesh.domain == Domain::l_shape ? 0.75 : 1);
  mesh.cells.fill(1);
  for (int d = 0; d < dim; ++d)
  {
    const double length = mesh.upper[d] - mesh.lower[d];
    if (length <= 0 || !std::isfinite(length))
      refuse(upper, fmt::format("the Upper corner must lie above the Lower corner, but {} runs "
                                "from {} to {}.",
                                "xyz"[d], mesh.lower[d], mesh.upper[d]));
    mesh.cells[d] = read_whole_number(cells[d], source.constants, 1, limits::cells);
    if (mesh.domain == Domain::l_shape && mesh.cells[d] % 2 != 0)
      refuse(cells[d], fmt::format("the L needs an even number of cells along each side, not {}.",
                                   mesh.cells[d]));
    n_cells *= std::ldexp(mesh.cells[d], static_cast<int>(mesh.refinements + mesh.levels - 1));
  }
  if (n_cells > static_cast<double>(limits::cells))
    refuse(cells[0], fmt::format("with its Refinements and Levels the mesh has {:.3g} cells, more "
                                 "than the limit of {}.",
                                 n_cells, limits::cells));
}

std::vector<Circle> read_circles(const Source &source)
{
  std::vector<Circle> circles;
  for (const auto &[parts, body] : split_labeled(source["Mesh/Circles"], "part: x, y, radius"))
  {
    source.refuse_in_3d(true, "Mesh/Circles", "circles");
    const auto [x, y, radius] =
        read_point(split_components(body, 3, "x, y, radius"), 0, 3, source.constants);
    if (radius <= 0)
      refuse(body, fmt::format("a radius must be positive, not {}.", radius));
    for (const std::string &part : parts)
      circles.push_back({{part, body.place}, {x, y, 0}, radius});
  }
  return circles;
}

MeshSettings read_mesh(const Source &source)
{
  MeshSettings mesh;
  mesh.domain = read_domain(source);
  mesh.refinements = source.whole_number("Mesh/Refinements", 0, limits::refinements);
  mesh.levels = source.whole_number("Mesh/Levels", 1, limits::levels);
  mesh.circles = read_circles(source);
  if (mesh.domain == Domain::file)
    mesh.file = source.input_file("Mesh/File", source["Mesh/File"].text);
  else
    read_box(source, mesh);
  return mesh;
}

EquationSettings read_equation(const Source &source)
{
  EquationSettings equation{source["Equation/Diffusion"],
                            source["Equation/Velocity"],
                            source["Equation/Reaction"],
                            source["Equation/Source"],
                            source["Equation/Initial value"],
                            source["Equation/Exact solution"],
                            {}};
  for (const Entry &name : split_list(source["Equation/Tables"], ",;"))
    if (!unquote(name.text).empty())
      equation.tables.push_back(source.input_file("Equation/Tables", name.text));
  return equation;
}

BoundarySettings read_boundary(const Source &source)
{
  std::vector<std::pair<ConditionKind, const Parameters::Value *>> lists{
      {ConditionKind::dirichlet, &source.parameters.value("Boundary/Dirichlet")},
      {ConditionKind::neumann, &source.parameters.value("Boundary/Neumann")},
      {ConditionKind::robin, &source.parameters.value("Boundary/Robin")}};
  std::sort(lists.begin(), lists.end(),
            [](const auto &a, const auto &b) { return a.second->order < b.second->order; });
  BoundarySettings boundary{source["Boundary/Parts"], {}};
  for (const auto &[kind, list] : lists)
    if (!list->entry.text.empty())
      boundary.conditions.emplace_back(kind, list->entry);
  return boundary;
}

void read_bounds(const Source &source, MethodSettings &method)
{
  const Entry &bounds = source["Method/Bounds"];
  method.bounds_place = bounds.place;
  if (bounds.text.empty())
    return;
  const auto read_end = [&](const Entry &end, double open)
  {
    if (end.text.empty())
      return open;
    if (find_name(end.text, {"inf", "+inf", "infinity", "+infinity", "∞", "+∞"}))
      return std::copysign(open, starts_with(end.text, "-") ? -1 : 1);
    return evaluate_constant(end, source.constants);
  };
  const std::vector<Entry> ends = split_components(bounds, 2, "low, high");
  method.low = read_end(ends[0], method.low);
  method.high = read_end(ends[1], method.high);
  if (method.low >= method.high)
    refuse(bounds, fmt::format("the low bound, {}, must lie below the high one, {}.", method.low,
                               method.high));
}

MethodSettings read_method(const Source &source)
{
  const bool planar = source.dim == 2;
  MethodSettings method;
  method.name = read_choice<Method>(source["Method/Name"], {{"bmz", Method::bmz},
                                                            {"rfb", Method::rfb},
                                                            {"rfb-nodal", Method::rfb_nodal},
                                                            {"rfbe", Method::rfbe},
                                                            {"supg", Method::supg},
                                                            {"galerkin", Method::galerkin}});
  source.refuse_in_3d(method.name == Method::rfbe, "Method/Name", "the method rfbe");

  method.zoom_factor = planar ? 4 : 3;
  if (!source.is_auto("Method/Zoom factor"))
    method.zoom_factor = static_cast<int>(
        source.whole_number("Method/Zoom factor", limits::least_zoom_factor,
                            planar ? limits::zoom_factor_2d : limits::zoom_factor_3d));
  method.zoom_factor_place = source["Method/Zoom factor"].place;

  method.patches = read_choice<Patches>(source["Method/Patches"],
                                        {{"auto", planar ? Patches::exact : Patches::mirrored},
                                         {"exact", Patches::exact},
                                         {"mirrored", Patches::mirrored}});
  source.refuse_in_3d(method.patches == Patches::exact, "Method/Patches", "exact patches");

  const bool two_bubbles = source.whole_number("Method/Bubbles per edge", 1, 2) == 2;
  source.refuse_in_3d(two_bubbles, "Method/Bubbles per edge", "two bubbles per edge");
  if (two_bubbles && method.name == Method::rfbe)
    refuse(source["Method/Bubbles per edge"],
           "rfbe does not offer two bubbles per edge; bmz does.");
  method.bubbles_per_edge = two_bubbles && method.name == Method::bmz ? 2 : 1;

  read_bounds(source, method);
  method.share_levels = read_bool(source["Method/Share levels"]);
  method.cache_megabytes = source.number("Method/Cache size");
  if (method.cache_megabytes < 0 || method.cache_megabytes > limits::cache_megabytes)
    refuse(source["Method/Cache size"],
           fmt::format("expected a size from 0 to the limit of {} MB, but found {}.",
                       limits::cache_megabytes, method.cache_megabytes));
  method.bubble_file = unquote(source["Method/Bubble file"].text);
  return method;
}

TimeSettings read_time(const Source &source)
{
  TimeSettings time;
  time.end_time = source.number("Time/End time");
  if (time.end_time < 0)
    refuse(source["Time/End time"], fmt::format("{} is negative.", time.end_time));
  time.step = source.number("Time/Step");
  if (time.step < 0 || (time.step == 0 && !time.steady()))
    refuse(source["Time/Step"], fmt::format("the step must be positive, not {}.", time.step));
  if (time.end_time > time.step * limits::steps)
    refuse(source["Time/Step"],
           fmt::format("the End time is {:.3g} steps away, more than the limit of {}.",
                       time.end_time / time.step, limits::steps));
  time.scheme =
      read_choice<Scheme>(source["Time/Scheme"], {{"crank-nicolson", Scheme::crank_nicolson},
                                                  {"backward-euler", Scheme::backward_euler},
                                                  {"bdf2", Scheme::bdf2}});
  time.checkpoint_interval = source.whole_number("Time/Checkpoint interval", 0, limits::steps);
  return time;
}

std::vector<Point> read_probes(const Source &source)
{
  const auto dim = static_cast<std::size_t>(source.dim);
  std::vector<Entry> points = split_list(source["Output/Probes"], ";");
  // "0.5; 0.5" is one point, written like a velocity.
  if (points.size() == dim && std::none_of(points.begin(), points.end(),
                                           [&](const Entry &p) { return try_components(p, dim); }))
    points = {source["Output/Probes"]};
  std::vector<Point> probes;
  probes.reserve(points.size());
  for (const Entry &point : points)
    probes.push_back(read_point(split_components(point, dim, dim == 2 ? "x, y" : "x, y, z"), 0,
                                source.dim, source.constants));
  return probes;
}

std::vector<SampleLine> read_lines(const Source &source)
{
  const int dim = source.dim;
  const std::string form = dim == 2 ? "x0, y0, x1, y1, n" : "x0, y0, z0, x1, y1, z1, n";
  std::vector<SampleLine> lines;
  std::set<std::string> taken;
  unsigned n_samples = 0;
  for (const auto &[names, body] : split_labeled(source["Output/Lines"], "name: " + form))
  {
    if (names.size() > 1 || !taken.insert(names[0]).second)
      refuse(body, "each line needs one name of its own, unlike " + in_quotes(names[0]) + ".");
    const std::vector<Entry> numbers = split_components(body, 2 * dim + 1, form);
    lines.push_back({names[0], read_point(numbers, 0, dim, source.constants),
                     read_point(numbers, dim, dim, source.constants),
                     read_whole_number(numbers.back(), source.constants, 2, limits::line_samples)});
    n_samples += lines.back().n_points;
    if (n_samples > limits::line_samples)
      refuse(body, fmt::format("the lines have more than the limit of {} samples.",
                               limits::line_samples));
  }
  return lines;
}

OutputSettings read_output(const Source &source)
{
  OutputSettings output;
  output.directory = unquote(source["Output/Directory"].text);
  if (output.directory.empty())
    refuse(source["Output/Directory"], "a value is missing. The working directory is '.'.");
  output.fields = read_bool(source["Output/Fields"]);
  output.subdivisions = source.whole_number("Output/Subdivisions", 1, limits::subdivisions);
  output.interval = source.whole_number("Output/Interval", 0, limits::steps);
  output.probes = read_probes(source);
  output.probes_place = source["Output/Probes"].place;
  output.lines = read_lines(source);
  output.lines_place = source["Output/Lines"].place;
  output.error_margin = source.whole_number("Output/Error margin", 0, limits::error_margin);
  return output;
}
} // namespace

Settings Parameters::settings() const
{
  Source source{*this, read_constants(value("Constants").entry)};
  source.dim = static_cast<int>(source.whole_number("Dimension", 2, 3));

  Settings settings;
  settings.dim = source.dim;
  for (const Variable &constant : source.constants.variables)
    settings.constants.emplace_back(constant.name, constant.field.constant.value_or(0));
  settings.mesh = read_mesh(source);
  settings.equation = read_equation(source);
  settings.boundary = read_boundary(source);
  settings.method = read_method(source);
  settings.time = read_time(source);
  settings.output = read_output(source);
  return settings;
}
} // namespace bmz
