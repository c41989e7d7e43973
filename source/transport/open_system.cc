#include <bmz/input/expression.h>
#include <bmz/transport/open_system.h>

namespace bmz
{
void PointSet::add(const PointSet &other, const int q)
{
  points.push_back(other.points[q]);
  weights.push_back(other.weights[q]);
  origins.push_back(other.origins[q]);
  for (const auto list : {&PointSet::cells, &PointSet::sites, &PointSet::dg_cells})
    if (!(other.*list).empty())
      (this->*list).push_back((other.*list)[q]);
}

void PointSet::close(const int owner)
{
  starts.push_back(static_cast<int>(points.size()));
  owners.push_back(owner);
}

void PointSet::clear()
{
  starts.assign(1, 0);
  points.clear();
  weights.clear();
  origins.clear();
  for (std::vector<int> *list : {&owners, &cells, &sites, &dg_cells})
    list->clear();
}

Samples PointSet::samples(const int first, const int last, const double time) const
{
  const auto given = [](const std::vector<int> &list)
  { return list.empty() ? nullptr : list.data(); };
  return slice({points.size(), points.data(), origins.data(), time, given(cells), given(sites),
                given(dg_cells)},
               first, last - first);
}
} // namespace bmz
