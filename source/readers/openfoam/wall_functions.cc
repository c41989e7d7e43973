#include "wall_functions.h"

#include "variables.h"

#include <bmz/mesh/face_geometry.h>
#include <bmz/mesh/stored_field.h>

#include <algorithm>
#include <map>

namespace bmz::foam
{
namespace
{
Field *field_called(FaceMesh &mesh, const std::string &name)
{
  for (Variable &variable : mesh.variables)
    if (variable.name == "cell:" + name)
      return &variable.field;
  return nullptr;
}

/// The kinematic one: nu, or a constant mu over rho.
std::optional<Field> viscosity_of(const Storage &storage, FaceMesh &mesh)
{
  if (const Field *nu = field_called(mesh, "nu"))
    return *nu;
  for (const char *const file : {"thermophysicalProperties", "physicalProperties"})
  {
    const Item properties = read_properties(storage, file);
    const Item *item = &properties;
    for (const char *const key : {"mixture", "transport", "mu"})
      item = item != nullptr ? item->find(key) : nullptr;
    const Field *rho = field_called(mesh, "rho");
    if (item == nullptr || item->numbers.empty() || rho == nullptr)
      continue;
    Field nu = *rho;
    nu.evaluate =
        [density = rho->evaluate, mu = item->numbers.back()](const Samples &samples, double *values)
    {
      density(samples, values);
      std::transform(values, values + samples.size, values,
                     [mu](const double v) { return mu / v; });
    };
    return nu;
  }
  return std::nullopt;
}

class WallLaw
{
public:
  WallLaw(const FaceMesh &mesh, Field nut_, Field nu_, std::vector<Field> velocity_)
      : nut(std::move(nut_)), nu(std::move(nu_)), velocity(std::move(velocity_)),
        n_sites(mesh.face_sets.size())
  {
    const IndexLists sides = sides_of_cells(mesh, mesh.n_cells);
    std::vector<FacePoint> points;
    for (int face = mesh.n_inner_faces(), site = 0; face < mesh.n_faces(); ++face, ++site)
    {
      const std::vector<int> &parts = mesh.part_sets[mesh.face_sets[site]];
      if (parts.empty() || mesh.part_kinds[parts[0]] != FaceMesh::PartKind::wall)
        continue;
      const FacePoint whole = whole_face(mesh, {face, false});
      points.clear();
      for (const int side : sides[mesh.owners[face]])
        add_face_points(mesh, FaceSide::from_index(side), points);
      const Point normal = unit_normal(whole.area);
      const double height = dot(normal, difference(whole.x, cell_moments(mesh, points).centroid));
      if (!(height > 0))
        continue;
      walls.push_back({mesh.owners[face], whole.x, normal, height});
      patches.push_back(mesh.face_sets[site]);
      centers.push_back(whole.x);
      cells.push_back(mesh.owners[face]);
      sites.push_back(site);
    }
  }

  std::vector<double> units_at(const double time)
  {
    update(time);
    std::vector<double> units(n_sites, 0.0);
    for (std::size_t k = 0; k < walls.size(); ++k)
      units[sites[k]] = walls[k].units;
    return units;
  }

  std::vector<WallProfile> profiles_at(const double time)
  {
    update(time);
    std::vector<WallProfile> sorted = walls;
    std::stable_sort(sorted.begin(), sorted.end(),
                     [](const WallProfile &a, const WallProfile &b) { return a.cell < b.cell; });
    return sorted;
  }

private:
  /// The solver's stress on the wall is u_τ² = (ν + ν_t) U/y, with the wall's own ν_t. That is zero
  /// on a patch without wall functions.
  void update(const double time)
  {
    if (known_time && (time == known_time || !nut.varies_in_time))
      return;
    const auto sample = [&](const Field &field, const bool on_wall)
    {
      std::vector<double> values(walls.size());
      field.evaluate({walls.size(), centers.data(), cells.data(), time, nullptr,
                      on_wall ? sites.data() : nullptr},
                     values.data());
      return values;
    };
    const std::vector<double> eddy = sample(nut, true), molecular = sample(nu, true);
    std::vector<Point> relative(walls.size());
    for (std::size_t d = 0; d < velocity.size(); ++d)
    {
      const std::vector<double> inside = sample(velocity[d], false),
                                own = sample(velocity[d], true);
      for (std::size_t k = 0; k < walls.size(); ++k)
        relative[k][d] = inside[k] - own[k];
    }
    std::map<int, bool> has_function;
    for (std::size_t k = 0; k < walls.size(); ++k)
      has_function[patches[k]] |= eddy[k] > 0;
    for (std::size_t k = 0; k < walls.size(); ++k)
    {
      WallProfile &wall = walls[k];
      const double stress =
          (molecular[k] + eddy[k]) * length(cross(relative[k], wall.normal)) / wall.height;
      wall.viscosity = molecular[k];
      wall.units = has_function[patches[k]] && stress > 0 && molecular[k] > 0
                       ? std::sqrt(stress) / molecular[k]
                       : 0;
    }
    known_time = time;
  }

  Field nut, nu;
  std::vector<Field> velocity;
  std::size_t n_sites;
  /// These have an entry for each face of a wall.
  std::vector<WallProfile> walls;
  std::vector<Point> centers;
  std::vector<std::uint32_t> cells;
  std::vector<int> patches, sites;
  std::optional<double> known_time;
};
} // namespace

WallUnits add_wall_functions(const Storage &storage, FaceMesh &mesh)
{
  Field *nut = field_called(mesh, "nut");
  if (nut == nullptr)
    return {};
  std::vector<Field> velocity;
  for (const char *const name : {"U_x", "U_y", "U_z"})
    if (const Field *component = field_called(mesh, name))
      velocity.push_back(*component);
  const std::optional<Field> nu = viscosity_of(storage, mesh);
  if (!nu || velocity.empty())
  {
    mesh.notes.push_back(warning("wall-function", {"nut"},
                                 "the case has nut, but no {}. So nut cannot follow the law of the "
                                 "wall, and a diffusion that uses it gives too large wall fluxes.",
                                 nu ? "U" : "field nu and no constant nu or mu"));
    return {};
  }
  const auto law = std::make_shared<WallLaw>(mesh, *nut, *nu, std::move(velocity));
  std::shared_ptr<StoredField> &stored = mesh.stored_fields["cell:nut"];
  stored = std::make_shared<StoredField>(stored->timing,
                                         [law, in_cells = stored](const std::size_t record)
                                         {
                                           StoredValues values = in_cells->at(record);
                                           values.walls =
                                               law->profiles_at(in_cells->timing.times[record]);
                                           return values;
                                         });
  *nut = field_of(stored, nut->place);
  return [law](const double time) { return law->units_at(time); };
}
} // namespace bmz::foam
