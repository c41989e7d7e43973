#include "sections.h"

#include <bmz/base/limits.h>
#include <bmz/input/lists.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <bmz/input/values.h>

#include <fmt/core.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
void read_directory(const Input &in, Settings &settings)
{
  settings.output.directory = unquote(in.entry.text);
  if (settings.output.directory.empty())
    refuse(in.entry, "a value is missing. The working directory is '.'.");
}

std::vector<Point> read_probes(const Input &in)
{
  const auto dim = static_cast<std::size_t>(in.dim);
  std::vector<Entry> points = split_list(in.entry, ";");
  // "0.5; 0.5" is one point, written like a velocity.
  if (points.size() == dim && std::none_of(points.begin(), points.end(),
                                           [&](const Entry &p) { return try_components(p, dim); }))
    points = {in.entry};
  std::vector<Point> probes;
  probes.reserve(points.size());
  for (const Entry &point : points)
    probes.push_back(read_point(split_components(point, dim, dim == 2 ? "x, y" : "x, y, z"), 0,
                                in.dim, in.constants));
  return probes;
}

std::vector<SampleLine> read_lines(const Input &in)
{
  const int dim = in.dim;
  const std::string form = dim == 1   ? "x0, x1, n"
                           : dim == 2 ? "x0, y0, x1, y1, n"
                                      : "x0, y0, z0, x1, y1, z1, n";
  std::vector<SampleLine> lines;
  std::set<std::string> taken;
  unsigned n_samples = 0;
  for (const auto &[names, body] : split_labeled(in.entry, "name: " + form))
  {
    if (names.size() > 1 || !taken.insert(names[0]).second)
      refuse(body, "each line needs one name of its own, unlike " + in_quotes(names[0]) + ".");
    const std::vector<Entry> numbers = split_components(body, 2 * dim + 1, form);
    lines.push_back({names[0], read_point(numbers, 0, dim, in.constants),
                     read_point(numbers, dim, dim, in.constants),
                     read_whole_number(numbers.back(), in.constants, 2, limits::line_samples)});
    n_samples += lines.back().n_points;
    if (n_samples > limits::line_samples)
      refuse(body, fmt::format("the lines have more than the limit of {} samples.",
                               limits::line_samples));
  }
  return lines;
}

std::vector<Entry> read_parts(const Input &in)
{
  std::vector<Entry> parts = split_list(in.entry, ",;");
  std::set<std::string> taken;
  for (Entry &part : parts)
  {
    part.text = std::string(unquote(part.text));
    if (!taken.insert(part.text).second)
      refuse(part, "the part " + in_quotes(part.text) + " is named twice.");
  }
  return parts;
}
} // namespace

std::vector<Declaration> output_parameters()
{
  return {
      {"Directory", "results", "Where the results go, relative to the working directory.",
       read_directory, no_trace,
       [](const Settings &s, const std::string &) { return prm_path(s.output.directory); },
       Declaration::Kind::path},

      {"Fields", "true", "Whether to write the solution as VTU files.",
       [](const Input &in, Settings &s) { s.output.fields = read_bool(in.entry); }, no_trace},

      {"Subdivisions", "1",
       "The pieces per cell side in the VTU files. More than one show the bubbles too.",
       [](const Input &in, Settings &s)
       { s.output.subdivisions = in.whole_number(1, limits::subdivisions); },
       no_trace},

      {"Cell means", "false",
       "Whether the VTU files hold each cell's mean of u, as `mean`. It is weighted by the "
       "capacity "
       "and the radius, and takes in the bubbles.",
       [](const Input &in, Settings &s) { s.output.cell_means = read_bool(in.entry); }, no_trace},

      {"OpenFOAM field", "",
       "A name, such as `T`, under which the cells' means are written into the OpenFOAM case of "
       "Mesh/File, at the times of the VTU files. A file that bmz has not written is never "
       "replaced.",
       [](const Input &in, Settings &s) { s.output.openfoam_field = in.entry; }, no_trace},

      {"Interval", "0",
       "The steps between VTU files. `0` writes the first and the last. With a Time/Tolerance, the "
       "files are this many times Time/Step apart.",
       [](const Input &in, Settings &s) { s.output.interval = in.whole_number(0, limits::steps); },
       no_trace},

      {"Probes", "",
       "Points at which to report the solution, as in `0.5, 0.5; 0.9, 0.1`, or `0.5; 0.9` in 1D.",
       [](const Input &in, Settings &s)
       {
         s.output.probes = read_probes(in);
         s.output.probes_place = in.entry.place;
       },
       no_trace},

      {"Lines", "",
       "Lines along which to sample the solution at n points, ends included, as `name: x0, y0, x1, "
       "y1, n`, separated by `;`. Each end has one coordinate in 1D, and three in 3D.",
       [](const Input &in, Settings &s)
       {
         s.output.lines = read_lines(in);
         s.output.lines_place = in.entry.place;
       },
       no_trace},

      {"Walls",
       "",
       "Boundary parts along which to write the local diffusive flux, as in `bottom, cylinder`.",
       [](const Input &in, Settings &s) { s.output.walls = read_parts(in); },
       no_trace,
       {},
       Declaration::Kind::parts},

      {"Wells",
       "auto",
       "The packages of a MODFLOW model whose wells are reported one by one, separated by `,`. "
       "`auto` takes each package WEL or MAW that has at most 100 cells.",
       [](const Input &in, Settings &s)
       {
         if (!in.is_auto())
           s.output.wells = read_parts(in);
         if (!in.is_auto() && !in.entry.text.empty() && !in.parameters.mesh_facts.is_aquifer)
           refuse(in.entry, "only a MODFLOW model has packages of wells.");
       },
       [](const Settings &s, Trace &trace)
       {
         for (const Entry &package : s.output.wells.value_or(std::vector<Entry>()))
           trace.add(package.text + ";");
       },
       {},
       Declaration::Kind::parts},

      {"Error margin", "0",
       "The layers of cells along the boundary that the error's gradient norms leave out.",
       [](const Input &in, Settings &s)
       { s.output.error_margin = in.whole_number(0, limits::error_margin); },
       no_trace}};
}
} // namespace bmz
