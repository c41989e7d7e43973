#include "fan_interpolation.h"

#include <bmz/error.h>
#include <bmz/mesh/digest.h>

#include <fmt/core.h>

#include <memory>

namespace bmz
{
namespace
{
struct Fans
{
  std::vector<Point> points;
  IndexLists corners;
  OwnFaces faces;
  std::vector<Point> face_centers;
};

/// A simplex of a fan, and a point's weights for the face's centre and for the edge's ends.
struct FanPlace
{
  int face = 0;
  std::array<int, 2> ends{};
  Point weights{};
};

/// The simplex that holds @p p, or that it lies least outside of.
FanPlace locate_in_fan(const Fans &fans, const int cell, const Point &p)
{
  // A simplex this flat, as in a concave cell, would amplify the round-off.
  constexpr double flat_share = 1e-9;
  const Point &center = fans.faces.centers[cell];
  const Point target = difference(p, center);
  FanPlace best;
  double best_margin = -HUGE_VAL;
  for (int f = fans.faces.starts[cell]; f < fans.faces.starts[cell + 1]; ++f)
  {
    const IndexLists::List face = fans.faces.faces[f];
    const bool is_edge = face.size() == 2;
    const Point m = is_edge ? Point{0, 0, 1} : difference(fans.face_centers[f], center);
    for (int k = 0; k < (is_edge ? 1 : face.size()); ++k)
    {
      const std::array<int, 2> ends = {face[k], face[(k + 1) % face.size()]};
      const Point a = difference(fans.points[ends[0]], center);
      const Point b = difference(fans.points[ends[1]], center);
      const Point base = cross(a, b);
      const double volume = dot(base, m);
      if (volume * volume <= flat_share * flat_share * dot(a, a) * dot(b, b) * dot(m, m))
        continue;
      const Point turned = cross(m, target);
      const Point weights =
          scaled({is_edge ? 0 : dot(base, target), dot(turned, b), -dot(turned, a)}, 1 / volume);
      const double margin = std::min({weights[0], weights[1], weights[2]});
      if (margin >= 0)
        return {f, ends, weights};
      if (margin > best_margin)
      {
        best_margin = margin;
        best = {f, ends, weights};
      }
    }
  }
  return best;
}

double interpolate_in_fan(const Fans &fans, const std::vector<double> &values, const int cell,
                          const Point &p)
{
  const auto mean = [&](const IndexLists::List corners)
  {
    double change = 0;
    for (const int corner : corners)
      change += values[corner] - values[corners[0]];
    return values[corners[0]] + change / corners.size();
  };
  const FanPlace place = locate_in_fan(fans, cell, p);
  const double middle = mean(fans.corners[cell]);
  return middle +
         dot(place.weights, {mean(fans.faces.faces[place.face]) - middle,
                             values[place.ends[0]] - middle, values[place.ends[1]] - middle});
}
} // namespace

std::vector<Variable> fan_variables(const PlainMesh &plain, const UsersCells &cells, OwnFaces faces,
                                    std::uint64_t &checksum)
{
  std::vector<Variable> variables;
  if (plain.node_data.empty())
    return variables;
  const auto fans =
      std::make_shared<Fans>(Fans{plain.vertices, cells.corners, std::move(faces), {}});
  for (int f = 0; f < fans->faces.faces.size(); ++f)
    fans->face_centers.push_back(mean_corner(fans->points, fans->faces.faces[f]));

  for (const MeshData &data : plain.node_data)
    for (int k = 0; k < data.n_components; ++k)
    {
      const auto values = std::make_shared<std::vector<double>>();
      for (std::size_t i = k; i < data.values.size(); i += data.n_components)
        values->push_back(data.values[i]);
      Digest digest;
      digest.add(checksum);
      digest.add_all(*values);
      checksum = digest.value();
      // Data such as a diffusion must keep their sign where they are extrapolated.
      const bool negative =
          std::any_of(values->begin(), values->end(), [](double v) { return v < 0; });

      Field field;
      field.varies_in_space = true;
      field.place = fmt::format("{}: the node data '{}'", plain.name, data.name);
      field.evaluate = [fans, values, negative, place = field.place, fault = data.fault,
                        dim = plain.dim()](const Samples &samples, double *const out)
      {
        if (!fault.empty())
          throw InputError(fmt::format("{} {}.", place, fault));
        for (std::size_t i = 0; i < samples.size; ++i)
        {
          const double value = interpolate_in_fan(
              *fans, *values, static_cast<int>(samples.origins[i]), samples.points[i]);
          if (!std::isfinite(value))
            throw InputError(fmt::format("{} are missing or not finite at a node next to {}.",
                                         place, describe(samples.points[i], dim)));
          out[i] = negative ? value : std::max(value, 0.0);
        }
      };
      for (const std::string &name : spellings(plain.node_data, data, k))
        variables.push_back({name, field});
    }
  return variables;
}
} // namespace bmz
