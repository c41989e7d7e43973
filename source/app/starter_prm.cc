#include <bmz/app/mesh_survey.h>
#include <bmz/input/text.h>

#include <fmt/format.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A wall passes less than this fraction of the flow, or of what runs along it.
constexpr double leak_fraction = 0.05;
/// The diffusion to start with gives this Péclet number for the whole mesh.
constexpr double peclet = 1e4;
/// The run lasts so many passages at the top speed, in so many steps.
constexpr double n_passages = 4, n_steps = 200;

/// A part as a list of parts names it.
std::string label(const MeshSurvey::Part &part)
{
  if (part.name.empty())
    return "all";
  return part.name.find_first_of(",;:?()[]{}#") == std::string::npos ? part.name
                                                                     : '"' + part.name + '"';
}

std::string flow_sections(const MeshSurvey &mesh, const double size)
{
  double flow = 0;
  for (const MeshSurvey::Part &part : mesh.parts)
    flow += part.crossing / 2;
  std::vector<std::string> walls;
  for (const MeshSurvey::Part &part : mesh.parts)
    if (part.crossing <= leak_fraction * std::min(flow, part.speed) && !part.name.empty())
      walls.push_back(label(part));
  const double end_time = n_passages * size / mesh.top_speed;
  return fmt::format(R"(subsection Equation
  set Velocity  = {}
  set Diffusion = {:.1g}   # a guess: put in your own
end

subsection Flow
  set Model  = conserved
  set Closed = {}   # the parts that nothing crosses
end

subsection Boundary
  set Open = all: 1   # the value that the water brings in
end

subsection Time
  set End time = {:.2g}
  set Step     = {:.2g}
end
)",
                     fmt::join(mesh.velocity, "; "), mesh.top_speed * size / peclet,
                     fmt::join(walls, ", "), end_time, end_time / n_steps);
}

/// The walls heat a stored flow. Without walls, the first inlet brings in a tracer.
std::string stored_flow_sections(const MeshSurvey &mesh, const double size)
{
  const auto has = [&](const std::string &name)
  {
    return std::any_of(mesh.arrays.begin(), mesh.arrays.end(),
                       [&](const MeshSurvey::Array &array) { return array.names[0] == name; });
  };
  std::vector<std::string> walls, inlets;
  for (const MeshSurvey::Part &part : mesh.parts)
    if (part.is_wall || part.outflow < 0)
      (part.is_wall ? walls : inlets).push_back(label(part));
  const std::string molecular =
      has("nu") ? "nu/0.7"
                : fmt::format("{:.1g}", (mesh.top_speed > 0 ? mesh.top_speed : 1) * size / peclet);
  const std::string held =
      walls.empty() ? "" : fmt::format("  set Dirichlet = {}: 1\n", fmt::join(walls, ", "));
  return fmt::format(R"(subsection Equation
  set Diffusion = {}{}   # a guess: put in your own
{}end

subsection Boundary
{}  set Open      = all: 0{}   # the value that the fluid brings in
end
)",
                     molecular, has("nut") ? " + nut/0.85" : "",
                     walls.empty() && inlets.empty() ? "  set Source    = 1\n  set Reaction  = 1\n"
                                                     : "",
                     held, walls.empty() && !inlets.empty() ? "; " + inlets[0] + ": 1" : "");
}
} // namespace

std::string starter_prm(const MeshSurvey &mesh, const std::string &path)
{
  double size = 0;
  for (const Range &range : mesh.extent)
    size = std::max(size, range.high - range.low);
  std::vector<std::string> parts(mesh.parts.size());
  std::transform(mesh.parts.begin(), mesh.parts.end(), parts.begin(), label);
  const bool has_flow = mesh.top_speed > 0 && std::isfinite(mesh.top_speed);
  const std::string quote = path.find('#') == std::string::npos ? "" : "\"";
  const bool is_wedge = std::any_of(mesh.notes.begin(), mesh.notes.end(),
                                    [](const Notice &note) { return note.kind == "wedge"; });
  return fmt::format("# The boundary's parts: {}. Boundary/Parts makes others, as in\n"
                     "# set Parts = inlet: x < {:.9g}\n\n"
                     "{}subsection Mesh\n  set File = {}\n{}end\n\n",
                     fmt::join(parts, ", "), mesh.extent[0].low + 1e-6 * size,
                     mesh.dim == 3 ? "set Dimension = 3\n\n" : "", quote + path + quote,
                     is_wedge ? "  set Coordinates = axisymmetric\n" : "") +
         (mesh.is_stored ? stored_flow_sections(mesh, size)
          : has_flow     ? flow_sections(mesh, size)
                     : fmt::format(R"(# The file has no velocity, so all these values are guesses.
subsection Equation
  set Velocity  = 1; 0{}
  set Diffusion = {:.1g}
  set Source    = 1
end

subsection Boundary
  set Dirichlet = all: 0
end
)",
                                   mesh.dim == 3 ? "; 0" : "", size / peclet));
}
} // namespace bmz
