#include <bmz/base/parallel.h>
#include <bmz/warnings/spot.h>

namespace bmz
{
void Spot::offer(const Spot &other)
{
  if (other.score > score || (other.score == score && other.cell.id < cell.id))
    *this = other;
}

Spot Spot::best(MPI_Comm comm) const
{
  Spot result;
  for (const Spot &spot : gather(*this, comm))
    result.offer(spot);
  return result;
}

Point center_of(const LocalMesh &mesh, const int cell)
{
  return mesh.map(cell).position(mesh.reference(cell).center());
}
} // namespace bmz
