#include <bmz/app/inspect.h>
#include <bmz/base/failure.h>
#include <bmz/base/range.h>
#include <bmz/input/prm_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/face_geometry.h>
#include <bmz/readers/modflow.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace bmz
{
namespace
{
struct PackageSurvey
{
  /// The greatest of any step.
  double inflow = 0, outflow = 0;
  /// The auxiliary columns, and their ranges.
  std::map<std::string, Range> columns;
};

/// Adds the step that ends at the time number @p step to the @p packages.
void survey_step(const FaceMesh &mesh, const StoredFlow &flow, const std::size_t step,
                 std::vector<PackageSurvey> &packages)
{
  const std::vector<Exchange> exchanges = flow.record(step).exchanges;
  std::vector<std::vector<int>> sites(packages.size());
  std::vector<std::array<double, 2>> sums(packages.size());
  for (std::size_t k = 0; k < exchanges.size(); ++k)
  {
    sites[exchanges[k].part].push_back(static_cast<int>(mesh.face_sets.size() + k));
    sums[exchanges[k].part][exchanges[k].flow > 0 ? 0 : 1] += std::abs(exchanges[k].flow);
  }
  const double time = step > 0 ? flow.times[step - 1] : 0;
  for (std::size_t part = 0; part < packages.size(); ++part)
  {
    PackageSurvey &package = packages[part];
    package.inflow = std::max(package.inflow, sums[part][0]);
    package.outflow = std::max(package.outflow, sums[part][1]);
    std::vector<double> values(sites[part].size());
    const Samples samples{values.size(), nullptr, nullptr, time, nullptr, sites[part].data()};
    // A column refuses the packages that lack it.
    for (const auto &[name, field] : mesh.variables)
      if (name.find(':') == std::string::npos && name != "region" &&
          !attempt([&, &field = field] { field.evaluate(samples, values.data()); }))
        for (const double value : values)
          package.columns[name].include(value);
  }
}

/// The column that most likely holds the value of a package's water.
std::string value_column(const PackageSurvey &package)
{
  for (const auto &[name, range] : package.columns)
    if (starts_with(lower_case(name), "conc") || starts_with(lower_case(name), "temp"))
      return name;
  return "";
}

std::string open_condition(const FaceMesh &mesh, const std::vector<PackageSurvey> &packages)
{
  std::string text;
  for (std::size_t part = 0; part < packages.size(); ++part)
    if (const std::string &name = mesh.parts[part].name, column = value_column(packages[part]);
        !column.empty() && mesh.part_kinds[part] == FaceMesh::PartKind::package)
      text +=
          fmt::format("{1}{0}{1}: {2}; ", name,
                      name.find_first_of(",;:?()[]{}") == std::string::npos ? "" : "\"", column);
  return text + (text.empty() ? "all: 1" : "all: 0");
}

void list_packages(const FaceMesh &mesh, const StoredFlow &flow,
                   const std::vector<PackageSurvey> &packages, Log &log)
{
  log.line("\nPackages, with their greatest flows:");
  for (std::size_t part = 0; part < packages.size(); ++part)
  {
    std::string text = fmt::format("  {:<16} in {:.4g}, out {:.4g}", mesh.parts[part].name,
                                   packages[part].inflow, packages[part].outflow);
    for (const auto &[name, range] : packages[part].columns)
      text += fmt::format(", {} from {:.6g} to {:.6g}", name, range.low, range.high);
    log.line(text);
  }
  std::vector<std::string> names;
  for (const Variable &variable : mesh.variables)
    if (starts_with(variable.name, "cell:"))
      names.push_back(variable.name.substr(variable.name.find(':') + 1));
  log.line(fmt::format("\nWells: {}\nVariables: {}", flow.wells.size(), fmt::join(names, ", ")));
}
} // namespace

std::string inspect_model(const std::string &path, Log &log)
{
  const auto files = read_modflow({path, "--inspect"}, {});
  const auto &mesh = files.mesh;
  const auto &stored = files.flow;
  const StoredFlow &flow = stored.value(); // NOLINT(bugprone-unchecked-optional-access)
  std::array<Range, 3> extent;
  for (const Point &p : mesh.points)
    for (int d = 0; d < 3; ++d)
      extent[d].include(p[d]);
  log.line(fmt::format(
      "Cells:  {} active\nExtent: x from {:.9g} to {:.9g}, y from {:.9g} to {:.9g}, "
      "z from {:.6g} to {:.6g}\nFlow:   {}",
      mesh.n_cells, extent[0].low, extent[0].high, extent[1].low, extent[1].high, extent[2].low,
      extent[2].high,
      flow.times.size() == 1
          ? "one saved step, which serves for any duration"
          : fmt::format("{} saved steps, up to t = {:.7g}", flow.times.size(), flow.times.back())));
  for (const auto &note : mesh.notes)
    log.line(note);
  std::vector<PackageSurvey> packages(mesh.parts.size());
  for (std::size_t step = 0; step < flow.times.size(); ++step)
    survey_step(mesh, flow, step, packages);
  list_packages(mesh, flow, packages, log);

  // The guesses: a tenth of a typical cell's width, and the time in which the water is renewed.
  constexpr double porosity = 0.3;
  double volume = 0, inflow = 0;
  std::vector<double> widths;
  for (const CellMoments &cell : all_cell_moments(mesh, sides_of_cells(mesh, mesh.n_cells)))
  {
    volume += cell.volume;
    widths.push_back(std::sqrt(cell.volume / cell.thickness({0, 0, 1})));
  }
  for (const PackageSurvey &package : packages)
    inflow += package.inflow;
  std::sort(widths.begin(), widths.end());
  const double length = widths[widths.size() / 2] / 10;
  return fmt::format(R"(subsection Mesh
  set File = {}
end

subsection Equation
  set Capacity     = {}   # a guess at the porosity: put in your own
  set Dispersivity = {:.1g}; {:.1g}; {:.1g}   # guesses: along the flow, across it, and vertical
end

subsection Boundary
  set Open = {}   # the value that each package's water brings in
end

subsection Time
  set End time = {}
end
)",
                     escape_prm_value(prm_path(path)), porosity, length, length / 10, length / 100,
                     open_condition(mesh, packages),
                     flow.times.size() > 1
                         ? "auto   # the model's own"
                         : fmt::format("{:.2g}", inflow > 0 ? porosity * volume / inflow : 1));
}
} // namespace bmz
