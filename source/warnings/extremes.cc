#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/adaptive_rule.h>
#include <bmz/cell/quadrature.h>
#include <bmz/warnings/extremes.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// The corners lie inside by this fraction, since data may jump or be singular on a cell's sides.
constexpr double inset = 1e-9;
/// A climb's strides are fractions of the way to a corner, or of the span of time.
constexpr double first_stride = 0.25, last_stride = 1e-5;
constexpr int most_strides = 50;

Point toward(const Point &from, const Point &to, const double fraction)
{
  return sum(from, scaled(difference(to, from), fraction));
}

/// The corners and the quadrature points of a site, in the reference cell.
struct Pattern
{
  Pattern(const Shape shape, const int side)
  {
    const ReferenceCell &cell = reference_cell(shape);
    const CellRule &rule = cell_rule(shape);
    points = side == Site::whole ? rule.points : rule.side_points[side];
    Point center{};
    for (const Point &p : points)
      center = sum(center, scaled(p, 1.0 / double(points.size())));
    for (int v = 0; v < static_cast<int>(points.size()); ++v)
    {
      vertices.push_back(side == Site::whole ? v : cell.sides[side][v]);
      corners.push_back(toward(cell.vertices[vertices.back()], center, inset));
    }
  }

  std::vector<int> vertices;
  std::vector<Point> corners, points;
};

const Pattern &pattern_of(const LocalMesh &mesh, const Site &site)
{
  static const auto patterns = by_shape(
      [](const Shape shape)
      {
        std::vector<Pattern> list;
        for (int side = Site::whole; side < reference_cell(shape).n_sides(); ++side)
          list.emplace_back(shape, side);
        return list;
      });
  return patterns[mesh.cells[site.cell].shape][site.side - Site::whole];
}

/// Looks for the greatest value of sign × quantity in one site.
struct Climber
{
  Site site;
  double sign = 1;
  double time = 0;
  Point position{};
  double height = -HUGE_VAL;
  /// How much higher the site may go.
  double possible_gain = 0;
  double stride = first_stride;

  void offer(const Point &p, const double value)
  {
    if (sign * value > height)
    {
      height = sign * value;
      position = p;
    }
  }
};

/// Moves a @p climber to the top of a @p value that depends on the time, from @p start to @p end.
void climb_in_time(Climber &climber, const double start, const double end,
                   const std::function<double(double)> &value)
{
  for (climber.stride = first_stride; climber.stride >= last_stride; climber.stride /= 2)
  {
    const double from = climber.time;
    for (const double shift : {-climber.stride, climber.stride})
    {
      const double time = std::clamp(from + shift * (end - start), start, end);
      if (const double height = climber.sign * value(time); height > climber.height)
      {
        climber.height = height;
        climber.time = time;
      }
    }
  }
}

class Search
{
public:
  Search(const LocalMesh &mesh, const Quantity &quantity, const Field &detail)
      : mesh(mesh), quantity(quantity), detail(detail)
  {
  }

  void search_space(const Site *first, const Site *last, const std::vector<double> &times);
  void search_time(double start, double end);
  Range range() const { return {-best[0].height, best[1].height}; }

private:
  std::vector<double> evaluate(const SamplePoints &points, double time) const;
  std::vector<Climber> survey(const Site *first, const Site *last, double time,
                              const std::vector<double> &samples, bool in_detail);
  void survey_detail(std::array<Climber, 2> &pair);
  void climb(std::vector<Climber> &climbers, double time) const;
  void climb_to_peaks(std::vector<Climber> climbers, double time);
  Climber &best_like(const Climber &climber) { return best[climber.sign > 0 ? 1 : 0]; }

  const LocalMesh &mesh;
  const Quantity &quantity;
  const Field &detail;
  std::array<Climber, 2> best;
  /// The detail's values in the rough sites so far. Along a jump, one site shows them all.
  Range explored;
};

std::vector<double> Search::evaluate(const SamplePoints &points, const double time) const
{
  std::vector<double> values;
  if (attempt([&] { values = quantity(points, time); }))
    values.assign(points.size(), std::nan(""));
  return values;
}

/// Puts a climber on each site's lowest sample, and one on its highest. The @p samples are those of
/// each Pattern's points and corners in turn.
std::vector<Climber> Search::survey(const Site *first, const Site *last, const double time,
                                    const std::vector<double> &samples, const bool in_detail)
{
  std::vector<Climber> climbers;
  std::size_t q = 0;
  for (const Site *site = first; site != last; ++site)
  {
    const Pattern &pattern = pattern_of(mesh, *site);
    std::array<Climber, 2> pair = {{{*site, -1, time}, {*site, 1, time}}};
    for (std::size_t k = 0; k < pattern.points.size(); ++k, ++q)
      for (Climber &climber : pair)
      {
        climber.offer(pattern.points[k], samples[2 * q]);
        climber.offer(pattern.corners[k], samples[2 * q + 1]);
      }
    if (in_detail)
      attempt([&] { survey_detail(pair); });
    pair[0].possible_gain = pair[1].possible_gain = pair[0].height + pair[1].height;
    climbers.insert(climbers.end(), pair.begin(), pair.end());
  }
  return climbers;
}

void Search::survey_detail(std::array<Climber, 2> &pair)
{
  const Site &site = pair[0].site;
  Region region{
      mesh.reference(site.cell), {}, pattern_of(mesh, site).vertices, mesh.cells[site.cell].origin};
  for (int v = 0; v < region.cell.n_vertices(); ++v)
    region.positions[v] = mesh.vertex(site.cell, v);
  const Enclosure enclosure = enclose(detail, region, pair[0].time);
  if (is_resolved(enclosure) || (enclosure.low >= explored.low && enclosure.high <= explored.high))
    return;
  const std::vector<WeightedValue> rule = adaptive_rule(detail, region, pair[0].time);
  SamplePoints points(mesh);
  for (const WeightedValue &point : rule)
  {
    points.add(site.cell, point.position);
    explored.include(point.value);
  }
  const std::vector<double> values = quantity(points, pair[0].time);
  for (std::size_t q = 0; q < rule.size(); ++q)
    for (Climber &climber : pair)
      climber.offer(rule[q].reference, values[q]);
}

/// Each climber tries a stride toward each corner, and halves its stride if none leads up.
void Search::climb(std::vector<Climber> &climbers, const double time) const
{
  SamplePoints points(mesh);
  for (const Climber &climber : climbers)
  {
    const CellMap map = mesh.map(climber.site.cell);
    for (const Point &corner : pattern_of(mesh, climber.site).corners)
      points.add(climber.site.cell, map.position(toward(climber.position, corner, climber.stride)));
  }
  const std::vector<double> values = evaluate(points, time);
  auto value = values.begin();
  for (Climber &climber : climbers)
  {
    const Climber before = climber;
    double spread = 0;
    for (const Point &corner : pattern_of(mesh, climber.site).corners)
    {
      spread = std::max(spread, std::abs(climber.sign * *value - before.height));
      climber.offer(toward(before.position, corner, before.stride), *value++);
    }
    if (climber.height == before.height)
    {
      climber.possible_gain = 2 * spread;
      climber.stride /= 2;
    }
  }
}

void Search::climb_to_peaks(std::vector<Climber> climbers, const double time)
{
  const auto is_done = [this](const Climber &climber)
  {
    return climber.stride < last_stride ||
           !(climber.height + climber.possible_gain > best_like(climber).height);
  };
  for (int round = 0; round < most_strides && !climbers.empty(); ++round)
  {
    for (const Climber &climber : climbers)
      if (climber.height > best_like(climber).height)
        best_like(climber) = climber;
    climbers.erase(std::remove_if(climbers.begin(), climbers.end(), is_done), climbers.end());
    climb(climbers, time);
  }
}

/// Narrow peaks are sought only at the middle one of the @p times, and search_time() follows them
/// from there. Another time has nothing to add if its samples are the same.
void Search::search_space(const Site *first, const Site *last, const std::vector<double> &times)
{
  SamplePoints points(mesh);
  for (const Site *site = first; site != last; ++site)
  {
    const Pattern &pattern = pattern_of(mesh, *site);
    const CellMap map = mesh.map(site->cell);
    for (std::size_t k = 0; k < pattern.points.size(); ++k)
    {
      points.add(site->cell, map.position(pattern.points[k]));
      points.add(site->cell, map.position(pattern.corners[k]));
    }
  }
  const double middle = times[(times.size() - 1) / 2];
  const std::vector<double> at_middle = evaluate(points, middle);
  climb_to_peaks(survey(first, last, middle, at_middle, detail.varies_in_space), middle);
  for (const double time : times)
    if (time != middle)
      if (const std::vector<double> samples = evaluate(points, time); samples != at_middle)
        climb_to_peaks(survey(first, last, time, samples, false), time);
}

void Search::search_time(const double start, const double end)
{
  for (Climber &climber : best)
  {
    if (climber.height == -HUGE_VAL)
      continue;
    SamplePoints point(mesh);
    point.add(climber.site.cell, mesh.map(climber.site.cell).position(climber.position));
    climb_in_time(climber, start, end, [&](const double time) { return evaluate(point, time)[0]; });
  }
}
} // namespace

std::vector<Point> bounding_box(const LocalMesh &mesh, MPI_Comm comm)
{
  std::vector<Point> box(2, Point{});
  for (int k = 0; k < mesh.dim; ++k)
  {
    Range range;
    for (const Point &vertex : mesh.vertices)
      range.include(vertex[k]);
    range = over_ranks(range, comm);
    box[0][k] = range.low;
    box[1][k] = range.high;
  }
  return box;
}

Range find_extremes(const LocalMesh &mesh, const std::vector<Site> &sites,
                    const std::vector<double> &times, const Quantity &quantity, const Field &detail)
{
  Search search(mesh, quantity, detail);
  for (const auto [first, last] : cell_chunks(static_cast<int>(sites.size())))
    search.search_space(sites.data() + first, sites.data() + last, times);
  if (times.size() > 1)
    search.search_time(times.front(), times.back());
  return search.range();
}

Range extremes_in_time(const std::vector<double> &times,
                       const std::function<Range(double)> &range_at)
{
  std::array<Climber, 2> pair = {{{{}, -1}, {{}, 1}}};
  for (Climber &climber : pair)
  {
    const auto end = [&](const double time)
    { return climber.sign > 0 ? range_at(time).high : range_at(time).low; };
    for (const double time : times)
      if (const double height = climber.sign * end(time); height > climber.height)
      {
        climber.height = height;
        climber.time = time;
      }
    climb_in_time(climber, times.front(), times.back(), end);
  }
  return {-pair[0].height, pair[1].height};
}
} // namespace bmz
