#include <bmz/linear/sparse_matrix.h>

namespace bmz
{
void SparseMatrix::compress()
{
  const Partition &d = partition;
  if (!connected)
  {
    const std::vector<int> owners = d.ghost_owners();
    std::vector<Exchange::Ghost> entries;
    for (int row = d.n_owned; row < d.n_local(); ++row)
      for (int p = starts[row]; p < starts[row + 1]; ++p)
        entries.push_back({p, owners[row - d.n_owned],
                           std::int64_t{d.global(row)} * d.n_global + d.global(columns[p])});
    // The owner of a row sees every cell around it, so it has every column that others have.
    const auto position_of = [&](const std::int64_t key)
    {
      int p = starts[key / d.n_global - d.first_owned];
      while (d.global(columns[p]) != key % d.n_global)
        ++p;
      return p;
    };
    exchange = Exchange(entries, position_of, d.comm);
    connected = true;
  }
  exchange.add_to_owners(values.data());
  exchange.update_ghosts(values.data());
}
} // namespace bmz
