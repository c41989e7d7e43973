#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/input/text.h>
#include <bmz/sampling/diffusion_samples.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/sampling/sampling.h>
#include <bmz/space/locate.h>
#include <bmz/wall_layers/layer_estimate.h>
#include <bmz/warnings/unresolved_layers.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace bmz
{
namespace
{
/// Linear elements that are N times as high as a layer give √(1 + N²/12) times its flux. Wall
/// layers come from N = 1 on.
constexpr double unresolved_number = 1.01;
/// Below this Biot number α δ / ε, a Robin condition sets the flux, whatever the layer does.
constexpr double least_biot = 0.05;
/// A layer bends u by this fraction of its range, and this many times more than farther in.
constexpr double least_bend = 0.02, bend_ratio = 4;
/// Where the mesh is too narrow for that comparison, it must bend u by this fraction.
constexpr double sure_bend = 2.0 / 3;
/// A range below this fraction of the values is round-off.
constexpr double least_range = 1e-7;
/// Each part is sampled with at most so many rays. A corner alone can bend two.
constexpr std::size_t most_rays = 256, least_bent_rays = 3;
constexpr std::size_t n_ray_points = 6;

/// From a face's centre inward, in steps of its cell's height.
struct Ray
{
  std::uint64_t id = 0;
  /// The number of parts stands for the faces in none.
  int part = 0;
  Point foot{}, step{};
};

bool layer_limits_flux(const DiscreteProblem &d, const LabeledFace &face, const double thickness,
                       const double time)
{
  if (d.is_dirichlet(face) || face.label.condition == d.problem.boundary.contact_condition())
    return true;
  if (d.condition(face).follows_flow())
    return false;
  bool limits = false;
  attempt(
      [&]
      {
        const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
        limits =
            points.evaluate(d.condition(face).alpha, time)[0] * thickness >
            least_biot * sample_diffusion(points, d.problem.coefficients, time)[0].diffusion_along(
                             side_normal(d.mesh.map(face.cell), face.side));
      });
  return limits;
}

/// The rays from the faces where a thin layer is to be expected, by part. An outflow layer does
/// not count: the total flux through it is right in any case.
std::map<int, std::vector<Ray>> cast_rays(const DiscreteProblem &d, const TimeSettings &settings,
                                          const double time)
{
  std::vector<SpaceFace> banks;
  for (const SpaceContact &contact : d.contacts.list)
    banks.insert(banks.end(), contact.banks.begin(), contact.banks.end());
  std::vector<LabeledFace> faces =
      banks_with_contrast(d.mesh, d.grid.coarse(), banks, d.problem, {time});
  // The warning is to name the interface, also for its second bank.
  for (LabeledFace &face : faces)
    if (d.problem.boundary.kind_of(face.label.parts[0]) == PartName::Kind::unnamed)
      face.label.parts = d.grid.coarse().parts_of(d.grid.coarse().other_bank(face.coarse_face));
  faces.insert(faces.end(), d.faces.begin(), d.faces.end());
  const std::vector<LayerEstimate::Numbers> numbers =
      LayerEstimate(d.mesh, faces, d.sides, d.problem, settings, d.comm()).numbers(1);
  // In a short step diffusion outruns any outflow, but it is the whole run that shapes the layer.
  TimeSettings one_step = settings;
  one_step.step = time;
  const std::vector<LayerEstimate::Numbers> lasting =
      LayerEstimate(d.mesh, faces, d.sides, d.problem, one_step, d.comm()).numbers(1);
  const auto n_parts = static_cast<int>(d.problem.boundary.part_names().size());
  std::vector<Ray> rays;
  for (std::size_t f = 0; f < numbers.size(); ++f)
  {
    const LabeledFace &face = faces[f];
    const double number = numbers[f].diffusive;
    // Without diffusion there is no layer, and no flux to get right.
    if (!(number > unresolved_number) || std::isinf(number) || lasting[f].diffusive == 0)
      continue;
    const CellMap map = d.mesh.map(face.cell);
    const double height = height_over(map, face.side);
    const Point normal = side_normal(map, face.side);
    if (layer_limits_flux(d, face, height / number, time))
      rays.push_back({d.mesh.side_id(face.cell, face.side),
                      face.label.parts.empty() ? n_parts : face.label.parts[0],
                      d.mesh.side_center(face.cell, face.side),
                      scaled(normal, -height / length(normal))});
  }
  rays = gather_lists(rays, d.comm());
  std::sort(rays.begin(), rays.end(), [](const Ray &a, const Ray &b) { return a.id < b.id; });
  std::map<int, std::vector<Ray>> by_part;
  for (const Ray &ray : rays)
    by_part[ray.part].push_back(ray);
  return by_part;
}

/// The vertex values, interpolated at the @p points; NaN outside the mesh.
std::vector<double> interpolate_at(const DiscreteProblem &d, const Vector &u,
                                   const std::vector<Point> &points)
{
  const std::vector<Location> locations = locate(d.mesh, points, d.comm());
  std::vector<double> values(points.size(), 0.0);
  for (std::size_t i = 0; i < points.size(); ++i)
    if (const auto &[found, cell, reference] = locations[i]; !found)
      values[i] = std::nan("");
    else if (cell >= 0)
      for (int v = 0; v < d.mesh.reference(cell).n_vertices(); ++v)
        values[i] += u[d.unknowns.of(cell)[v]] * d.mesh.reference(cell).value(v, reference);
  sum_each(values, d.comm());
  return values;
}

/// Whether the values @p u along a ray turn sharply next to the wall. An unresolved layer spoils
/// the first two cells, and a smooth solution bends as much in the next two.
bool bends_at_wall(const double *u, const double width)
{
  const auto n = static_cast<std::size_t>(
      std::find_if(u, u + n_ray_points, [](const double x) { return std::isnan(x); }) - u);
  const auto bend = [u](const int k) { return std::abs(u[k - 1] - 2 * u[k] + u[k + 1]); };
  if (n < n_ray_points)
    return n > 2 && bend(1) > sure_bend * width;
  const double near = std::max(bend(1), bend(2));
  return near > least_bend * width && near > bend_ratio * std::max(bend(3), bend(4));
}

bool shows_layer(const DiscreteProblem &d, const Vector &u, const double width,
                 const std::vector<Ray> &rays)
{
  std::vector<Point> points;
  for (std::size_t r = 0; r < rays.size(); r += 1 + (rays.size() - 1) / most_rays)
    for (std::size_t k = 0; k < n_ray_points; ++k)
      points.push_back(sum(rays[r].foot, scaled(rays[r].step, static_cast<double>(k))));
  const std::vector<double> values = interpolate_at(d, u, points);
  std::size_t n_bent = 0;
  for (std::size_t first = 0; first < values.size(); first += n_ray_points)
    n_bent += bends_at_wall(&values[first], width) ? 1 : 0;
  return n_bent >= std::min(least_bent_rays, rays.size());
}
} // namespace

void check_wall_layers(const DiscreteProblem &d, const Settings &settings, const Vector &u,
                       const double time, const Range &range, const Notify &notify)
{
  const double width = range.high - range.low;
  if (width <= least_range * std::abs(range.high))
    return;
  std::vector<std::string> names = d.problem.boundary.part_names();
  names.emplace_back("all");
  std::vector<std::string> parts;
  for (const auto &[part, rays] : cast_rays(d, settings.time, time))
    if (shows_layer(d, u, width, rays))
      parts.push_back(names[part]);
  if (!parts.empty())
    notify(warning(
        "unresolved-layer", {fmt::format("{}", fmt::join(parts, ", "))},
        "the flux through '{}' crosses a layer that is thinner than the cells there, so it "
        "may be far off. {}",
        fmt::join(parts, "', '"),
        settings.has_wall_layers()
            ? "The wall layers do not fit or do not reach it, so refine the mesh toward the wall."
            : "Set Mesh/Wall layers = on, or refine the mesh toward the wall."));
}
} // namespace bmz
