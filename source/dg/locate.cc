#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/locate.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// Mesh files round their points to about this share of a cell.
constexpr double file_precision = 1e-5;
} // namespace

std::vector<std::vector<DgHost>> find_hosts(const DgSpace &space, const std::vector<Point> &points)
{
  std::vector<std::vector<DgHost>> hosts(points.size());
  std::vector<int> by_x(points.size());
  std::iota(by_x.begin(), by_x.end(), 0);
  std::sort(by_x.begin(), by_x.end(),
            [&](const int a, const int b) { return points[a][0] < points[b][0]; });

  std::vector<FacePoint> face;
  for (int cell = 0; !points.empty() && cell < space.n_owned; ++cell)
  {
    std::array<Range, 3> box;
    for (const int corner : space.corners[cell])
      for (int d = 0; d < 3; ++d)
        box[d].include(space.mesh.points[corner][d]);
    const double slack =
        file_precision *
        length({box[0].high - box[0].low, box[1].high - box[1].low, box[2].high - box[2].low});
    const auto in_box = [&](const Point &p, const int d)
    { return p[d] >= box[d].low - slack && p[d] <= box[d].high + slack; };
    for (auto k =
             std::partition_point(by_x.begin(), by_x.end(),
                                  [&](const int i) { return points[i][0] < box[0].low - slack; });
         k != by_x.end() && in_box(points[*k], 0); ++k)
    {
      const Point &p = points[*k];
      bool in_hull = in_box(p, 1) && in_box(p, 2);
      double depth = HUGE_VAL;
      for (const int *side = space.sides[cell].begin(); in_hull && side != space.sides[cell].end();
           ++side)
      {
        face.clear();
        add_face_points(space.mesh, FaceSide::from_index(*side), face);
        const FacePoint whole = whole_face(face.data(), face.data() + face.size());
        if (length(whole.area) == 0)
          continue;
        const auto height = [&](const Point &x)
        { return dot(difference(x, whole.x), whole.area) / length(whole.area); };
        double bulge = 0;
        for (const int corner : space.corners[cell])
          bulge = std::max(bulge, height(space.mesh.points[corner]));
        in_hull = height(p) <= bulge + slack;
        depth = std::min(depth, -height(p));
      }
      if (in_hull)
        hosts[*k].push_back({cell, depth});
    }
  }
  return hosts;
}

DgPlaces::DgPlaces(const DgSpace &space, const std::vector<Point> &points) : hosts(points.size())
{
  const std::vector<std::vector<DgHost>> all = find_hosts(space, points);
  std::vector<double> best(points.size(), -HUGE_VAL), counts(points.size(), 0.0);
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const DgHost &host : all[k])
      best[k] = std::max(best[k], host.depth);
  MPI_Allreduce(MPI_IN_PLACE, best.data(), static_cast<int>(best.size()), MPI_DOUBLE, MPI_MAX,
                space.comm);

  for (std::size_t k = 0; k < points.size(); ++k)
    for (const DgHost &host : all[k])
      if (host.depth >= best[k] - round_off::sums * (length(points[k]) + space.mesh_size))
      {
        hosts[k].emplace_back(host.cell, 1);
        ++counts[k];
      }
  sum_each(counts, space.comm);
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    found.push_back(counts[k] > 0);
    for (auto &[cell, share] : hosts[k])
      share /= counts[k];
  }
}
} // namespace bmz
