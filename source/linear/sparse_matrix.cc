#include <bmz/linear/sparse_matrix.h>

namespace bmz
{
void Distribution::connect()
{
  std::vector<Exchange::Ghost> entries;
  for (int i = n_owned; i < n_local(); ++i)
    entries.push_back({i, ghost_owners[i - n_owned], global(i)});
  exchange = Exchange(
      entries, [this](const std::int64_t key) { return static_cast<int>(key - first_owned); },
      comm);
}

void SparseMatrix::compress()
{
  const Distribution &d = distribution;
  if (!connected)
  {
    std::vector<Exchange::Ghost> entries;
    for (int row = d.n_owned; row < d.n_local(); ++row)
      for (int p = starts[row]; p < starts[row + 1]; ++p)
        entries.push_back({p, d.ghost_owners[row - d.n_owned],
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
