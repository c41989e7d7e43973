#include <bmz/output/lines.h>
#include <bmz/output/names.h>

#include <fmt/format.h>

#include <cmath>

namespace bmz
{
std::vector<Point> sample_points(const SampleLine &line)
{
  std::vector<Point> points(line.n_points, line.to);
  for (unsigned i = 0; i + 1 < line.n_points; ++i)
    for (int d = 0; d < 3; ++d)
      points[i][d] = line.from[d] + (line.to[d] - line.from[d]) * i / (line.n_points - 1);
  return points;
}

std::string line_table(const SampleLine &line, const int dim,
                       const std::vector<std::string> &species,
                       const std::vector<std::vector<std::optional<double>>> &values)
{
  std::string text = fmt::format("{}{}u", files::line_opening,
                                 dim == 3   ? "y,z,"
                                 : dim == 2 ? "y,"
                                            : "");
  for (const std::string &name : species)
    text += ',' + species_column(name);
  text += '\n';
  const std::vector<Point> points = sample_points(line);
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const Point &p = points[i];
    text += fmt::format(
        "{},{},{}", std::hypot(p[0] - line.from[0], p[1] - line.from[1], p[2] - line.from[2]),
        fmt::join(p.begin(), p.begin() + dim, ","), values[0][i].value_or(std::nan("")));
    for (std::size_t s = 0; s < species.size(); ++s)
      text += fmt::format(",{}", values[s][i].value_or(std::nan("")));
    text += '\n';
  }
  return text;
}
} // namespace bmz
