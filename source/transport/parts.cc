#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/transport/parts.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
void add_to_parts(const FaceLabel &label, const double amount, std::vector<double> &by_part)
{
  if (label.parts.empty())
    by_part.back() += amount;
  for (const int part : label.parts)
    by_part[part] += amount;
}

NamedValues name_parts(const Boundary &boundary, const bool unnamed_faces,
                       const std::vector<double> &values)
{
  const std::vector<std::string> names = boundary.part_names();
  NamedValues named;
  for (std::size_t part = 0; part < names.size(); ++part)
    named.emplace_back(names[part], values[part]);
  if (unnamed_faces)
  {
    // A physical curve called `all` has the same condition as these faces, and shares their entry.
    const auto rest = std::find(names.begin(), names.end(), "all") - names.begin();
    named.resize(std::max<std::size_t>(names.size(), rest + 1), {"all", 0});
    named[rest].second += values[names.size()];
  }
  // Periodic sides and interfaces are no boundary.
  for (auto part = static_cast<int>(names.size()) - 1; part >= 0; --part)
    if (boundary.periodic_side({part}) || boundary.kind_of(part) != PartName::Kind::boundary)
      named.erase(named.begin() + part);
  return named;
}

PartMoments::PartMoments(const Boundary &boundary, const double offset)
    : boundary(boundary), offset(offset)
{
  sums.fill(std::vector<double>(boundary.part_names().size() + 1, 0.0));
}

void PartMoments::add(const FaceLabel &label, const Moments &by_flow, const Moments &by_area)
{
  for (std::size_t k = 0; k < by_flow.size(); ++k)
  {
    add_to_parts(label, by_flow[k], sums[k]);
    add_to_parts(label, by_area[k], sums[by_flow.size() + k]);
  }
}

void PartMoments::report(const Range &bounds, MPI_Comm comm, Measures &measures)
{
  std::array<NamedValues, 6> named;
  for (std::vector<double> &list : sums)
    sum_each(list, comm);
  for (std::size_t k = 0; k < sums.size(); ++k)
    named[k] = name_parts(boundary, true, sums[k]);
  const double whole_flow = std::accumulate(sums[0].begin(), sums[0].end(), 0.0);

  for (std::size_t part = 0; part < named[0].size(); ++part)
  {
    const std::size_t first = named[0][part].second > round_off::solves * whole_flow ? 0 : 3;
    const auto &[name, weight] = named[first][part];
    if (!(weight > 0))
      continue;
    const double mean = named[first + 1][part].second / weight;
    const double variance = named[first + 2][part].second / weight - mean * mean;
    measures.means.emplace_back(name, std::clamp(offset + mean, bounds.low, bounds.high));
    measures.deviations.emplace_back(name, std::sqrt(std::max(variance, 0.0)));
  }
}
} // namespace bmz
