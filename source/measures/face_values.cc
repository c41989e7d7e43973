#include <bmz/base/parallel.h>
#include <bmz/measures/face_values.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Where the own faces stand among all, which rise in their ids.
struct Positions
{
  explicit Positions(const Discretization &d)
  {
    std::vector<std::uint64_t> ids;
    for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
      ids.push_back(d.mesh.side_id(d.faces[f].cell, d.faces[f].side));
    std::vector<std::uint64_t> all = gather_lists(ids, d.comm());
    std::sort(all.begin(), all.end());
    n_faces = all.size();
    for (const std::uint64_t id : ids)
      own.push_back(std::lower_bound(all.begin(), all.end(), id) - all.begin());
  }

  std::size_t n_faces;
  std::vector<std::size_t> own;
};
} // namespace

void save_face_values(const Discretization &discretization, const std::vector<double> &values,
                      const std::string &name, NamedNumbers &numbers)
{
  const Positions positions(discretization);
  std::vector<double> all(positions.n_faces, 0.0);
  for (std::size_t f = 0; f < values.size(); ++f)
    all[positions.own[f]] = values[f];
  sum_each(all, discretization.comm());
  numbers.set(name, std::move(all));
}

std::vector<double> restore_face_values(const Discretization &discretization,
                                        const std::string &name, const NamedNumbers &numbers)
{
  const Positions positions(discretization);
  std::vector<double> values(positions.own.size(), std::nan(""));
  if (!numbers.has(name))
    return values;
  const std::vector<double> &all = numbers.list(name, positions.n_faces);
  for (std::size_t f = 0; f < values.size(); ++f)
    values[f] = all[positions.own[f]];
  return values;
}
} // namespace bmz
