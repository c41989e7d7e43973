#include <bmz/error.h>
#include <bmz/system/cell_records.h>

#include <algorithm>
#include <limits>

namespace bmz
{
void save_functions(const Space &d, const std::vector<const Vector *> &functions, State &state)
{
  const std::size_t size = d.largest_space().size;
  state.record_size = functions.size() * size;
  state.records.resize(d.mesh.n_owned * state.record_size);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    state.cell_ids.push_back(d.mesh.cells[cell].id);
    for (std::size_t k = 0; k < functions.size(); ++k)
      d.gather(cell, *functions[k], &state.records[cell * state.record_size + k * size]);
  }
}

void restore_functions(const Space &d, const State &state, const std::vector<Vector *> &functions)
{
  const std::size_t size = d.largest_space().size;
  if (state.record_size != functions.size() * size)
    throw InputError("cannot resume: the checkpoint belongs to another problem.");
  for (std::size_t k = 0; k < functions.size(); ++k)
  {
    // An unknown's owner need not have a cell on it, so whoever has one tells the owner.
    Vector &u = *functions[k];
    u.assign(d.vector_size(), 0.0);
    std::fill_n(u.begin(), d.unknowns.n_local(), -std::numeric_limits<double>::infinity());
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      d.scatter(cell, &state.records[cell * state.record_size + k * size], u);
    d.unknowns.maximize_at_owners(u.data());
    d.unknowns.update_ghosts(u.data());
  }
}
} // namespace bmz
