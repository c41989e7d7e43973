#include <bmz/base/parallel.h>
#include <bmz/flow/cell_exchange.h>
#include <bmz/space/unknowns.h>

#include <algorithm>

namespace bmz
{
CellExchange::CellExchange(const LocalMesh &mesh, MPI_Comm comm)
{
  // The ids do not tell the owners. So each owner leaves its cells' numbers in a list by id.
  std::vector<int> ids(mesh.n_cells());
  std::transform(mesh.cells.begin(), mesh.cells.end(), ids.begin(), std::mem_fn(&Cell::id));
  const Unknowns list = make_unknowns(std::move(ids), 1, mesh.n_owned, comm);
  Vector numbers(list.n_local(), 0.0);
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    numbers[*list.of(cell)] = list.first_owned + cell;
  list.add_to_owners(numbers.data());
  list.update_ghosts(numbers.data());

  std::vector<int> ghosts;
  for (int cell = mesh.n_owned; cell < mesh.n_cells(); ++cell)
    ghosts.push_back(static_cast<int>(numbers[*list.of(cell)]));
  Unknowns cells = make_unknowns(std::move(ghosts), 1, mesh.n_owned, comm);
  places = std::move(cells.of_cells);
  partition = std::move(cells);
}

void CellExchange::update_ghosts(Vector &values, const int width) const
{
  if (n_ranks(comm()) == 1)
    return;
  const std::size_t n_owned = partition.n_owned;
  Vector one(partition.n_local(), 0.0);
  for (int k = 0; k < width; ++k)
  {
    for (std::size_t cell = 0; cell < n_owned; ++cell)
      one[cell] = values[cell * width + k];
    partition.update_ghosts(one.data());
    for (std::size_t ghost = 0; ghost < places.size(); ++ghost)
      values[(n_owned + ghost) * width + k] = one[places[ghost]];
  }
}
} // namespace bmz
