#include <bmz/base/law_of_the_wall.h>
#include <bmz/base/round_off.h>
#include <bmz/error.h>
#include <bmz/mesh/stored_field.h>
#include <bmz/mesh/stored_flow.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
double stored_value(const StoredValues &stored, const Samples &samples, const std::size_t i)
{
  const int site =
      samples.sites != nullptr && samples.sites[i] < stored.n_sites ? samples.sites[i] : -1;
  const double value =
      site >= 0 ? stored.sites[site] : stored.cells[static_cast<int>(samples.origins[i])];
  for (auto fault = stored.faults.rbegin(); std::isnan(value) && fault != stored.faults.rend();
       ++fault)
    if (fault->first_site <= std::max(site, -1))
      throw InputError(fault->message);
  return value;
}

/// At a point @p x of a @p cell with this @p mean. By the law of the wall where there is a wall
/// function, and else like the cube of the distance. Of several walls' values the least holds.
double near_walls(const std::vector<WallProfile> &walls, const int cell, const Point &x,
                  const double mean)
{
  double least = HUGE_VAL;
  for (auto wall = std::partition_point(walls.begin(), walls.end(),
                                        [cell](const WallProfile &one) { return one.cell < cell; });
       wall != walls.end() && wall->cell == cell; ++wall)
  {
    const double y = std::max(dot(wall->normal, difference(wall->center, x)), 0.0);
    least = std::min(least, wall->units > 0
                                ? wall->viscosity * spalding::eddy_viscosity(wall->units * y)
                                : mean * std::pow(std::min(y / wall->height, 1.0), 3));
  }
  return least < HUGE_VAL ? least : mean;
}
} // namespace

double NumberedValues::operator[](const int number) const
{
  if (firsts.empty())
    return values[number];
  return values[std::upper_bound(firsts.begin() + 1, firsts.end(), number) - firsts.begin() - 1];
}

NumberedValues NumberedValues::restricted(const std::vector<int> &numbers) const
{
  NumberedValues result;
  for (const int number : numbers)
    if (const double value = (*this)[number];
        result.values.empty() ||
        !(value == result.values.back() || (std::isnan(value) && std::isnan(result.values.back()))))
    {
      result.firsts.push_back(number);
      result.values.push_back(value);
    }
  return result;
}

StoredValues StoredValues::restricted(const CaseShare &share) const
{
  const auto holds = [&](const int cell)
  { return std::binary_search(share.cells.begin(), share.cells.end(), cell); };
  std::vector<int> own_sites = n_sites > 0 ? share.sites : std::vector<int>();
  const int first_exchange = n_sites - static_cast<int>(exchange_cells.size());
  for (int site = first_exchange; site < n_sites; ++site)
    if (holds(exchange_cells[site - first_exchange]))
      own_sites.push_back(site);
  StoredValues result{
      cells.restricted(share.cells), n_sites, sites.restricted(own_sites), {}, {}, faults};
  std::copy_if(walls.begin(), walls.end(), std::back_inserter(result.walls),
               [&](const WallProfile &wall) { return holds(wall.cell); });
  return result;
}

std::pair<std::array<std::size_t, 2>, double> StoredTimes::blend(const double time) const
{
  const auto [next, offset] =
      PlaceInSeries(times, time, repeats && time > (1 + round_off::solves) * times.back());
  if (is_stepwise || next == 0 || time - offset >= times[next])
    return {{next, next}, 0};
  // A step that ends on a record is not to need the next one for its round-off.
  const double past = time - offset - times[next - 1];
  if (past <= round_off::sums * time)
    return {{next - 1, next - 1}, 0};
  return {{next - 1, next}, past / (times[next] - times[next - 1])};
}

const StoredValues &StoredField::at(const std::size_t record)
{
  constexpr std::size_t most_kept = 3;
  const auto found =
      std::find_if(kept.begin(), kept.end(), [&](const auto &one) { return one.first == record; });
  if (found != kept.end())
    kept.splice(kept.begin(), kept, found);
  else if (read)
    give(record, read(record));
  else
    throw std::logic_error(
        fmt::format("This rank was not given the record {} of a field.", record));
  if (read && kept.size() > most_kept)
    kept.pop_back();
  return kept.front().second;
}

void StoredField::give(const std::size_t record, StoredValues values)
{
  forget(record);
  kept.emplace_front(record, std::move(values));
}

void StoredField::forget(const std::size_t record)
{
  kept.remove_if([record](const auto &one) { return one.first == record; });
}

void StoredField::evaluate(const Samples &samples, double *const values)
{
  const auto [records, weight] = timing.blend(samples.time);
  const StoredValues &before = at(records[0]), &after = at(records[1]);
  const auto value_in = [&samples](const StoredValues &stored, const std::size_t i)
  {
    const double value = stored_value(stored, samples, i);
    return stored.walls.empty() || samples.sites != nullptr
               ? value
               : near_walls(stored.walls, static_cast<int>(samples.origins[i]), samples.points[i],
                            value);
  };
  for (std::size_t i = 0; i < samples.size; ++i)
  {
    values[i] = value_in(before, i);
    if (weight > 0)
      values[i] += weight * (value_in(after, i) - values[i]);
  }
}

Field field_of(const std::shared_ptr<StoredField> &stored, std::string place)
{
  Field field{[stored](const Samples &samples, double *const values)
              { stored->evaluate(samples, values); },
              true, stored->timing.times.size() > 1, std::nullopt, std::move(place)};
  field.note_use = [stored] { stored->is_used = true; };
  if (field.varies_in_time && stored->timing.is_stepwise)
    field.add_phase = [stored](const double time, Phase &phase)
    { phase.push_back(static_cast<double>(stored->timing.blend(time).first[0])); };
  return field;
}
} // namespace bmz
