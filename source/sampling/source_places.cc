#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/sampling/source_places.h>

#include <algorithm>

namespace bmz
{
std::vector<SourcePlace> place_sources(const LocalMesh &mesh,
                                       const std::vector<PointSource> &points, MPI_Comm comm)
{
  if (points.empty())
    return {};
  std::vector<Point> positions(points.size());
  std::transform(points.begin(), points.end(), positions.begin(),
                 std::mem_fn(&PointSource::position));
  const std::vector<Location> first = locate(mesh, positions, comm);
  const std::vector<std::vector<Location>> around = cells_around(mesh, positions);

  std::vector<SourcePlace> places(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
  {
    if (!first[k].found)
      throw InputError(points[k].title + " lies outside the mesh.");
    SourcePlace &place = places[k];
    const bool answers = first[k].cell >= 0;
    // A point may lie a hair beyond a wall layer, which only locate() forgives.
    place.hosts = answers && around[k].empty() ? std::vector{first[k]} : around[k];
    for (const Location &host : place.hosts)
      place.size = std::max(place.size, mesh.map(host.cell).longest_edge());
    place.size = maximum(place.size, comm);
    place.n_hosts = sum(static_cast<double>(place.hosts.size()), comm);
    place.origin =
        static_cast<std::uint32_t>(sum(answers ? mesh.cells[first[k].cell].origin : 0.0, comm));
  }
  return places;
}
} // namespace bmz
