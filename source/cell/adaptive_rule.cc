#include <bmz/base/round_off.h>
#include <bmz/cell/adaptive_rule.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr double tolerance = 1e-3;
/// A jump along an axis errs alike in every cell that it crosses, so it gets at least this many
/// splits, which place it to round-off.
constexpr int splits_for_a_jump = 48;
/// Beyond this many splits the tolerance rises in proportion, which bounds the work on a surface.
constexpr int cheap_splits = 200;
constexpr int most_splits = 4000;
/// Data that are rough in this fraction of the region after so many splits are noise to the mesh.
constexpr double noisy_fraction = 0.9;
constexpr int splits_to_tell_noise = 128;
/// The fraction of a region's size that its outline takes, and the narrowest box.
constexpr double margin = 1e-9, narrowest = 1e-10;

using Corners = std::array<Point, most_vertices>;

/// The image of a point, or of the unit interval, square or cube, under a multilinear map. Bit d of
/// a corner's index says whether its coordinate d is 1.
struct Patch
{
  int dim = 0;
  Corners reference{}, real{};

  int n_corners() const { return 1 << dim; }

  /// Exact in a coordinate that all corners share, so that a test such as x == 1 holds on a side.
  Point at(Corners corners, const Point &t) const
  {
    for (int d = dim - 1; d >= 0; --d)
      for (int c = 0; c < 1 << d; ++c)
        corners[c] = sum(corners[c], scaled(difference(corners[c + (1 << d)], corners[c]), t[d]));
    return corners[0];
  }

  Point tangent(const int d, Point t) const
  {
    Corners differences{};
    for (int c = 0; c < n_corners(); ++c)
      differences[c] = difference(real[c | 1 << d], real[c & ~(1 << d)]);
    return at(differences, t);
  }

  double density(const Point &t) const
  {
    if (dim < 2)
      return dim == 0 ? 1 : length(tangent(0, t));
    const Point normal = cross(tangent(0, t), tangent(1, t));
    return dim == 2 ? length(normal) : std::abs(dot(normal, tangent(2, t)));
  }
};

/// A simplex gives one patch per vertex, so that the order of its vertices does not matter. A
/// patch's corners are the centres of the faces that hold that vertex.
std::vector<Patch> patches_of(const Region &region)
{
  const auto n = static_cast<int>(region.vertices.size());
  const bool simplex = region.cell.simplex && n > 2;
  std::vector<Patch> patches(simplex ? n : 1);
  for (std::size_t k = 0; k < patches.size(); ++k)
  {
    Patch &patch = patches[k];
    patch.dim = simplex ? n - 1 : std::ilogb(n);
    for (int c = 0; c < patch.n_corners(); ++c)
    {
      const int first = region.vertices[simplex ? k : c];
      patch.reference[c] = region.cell.vertices[first];
      patch.real[c] = region.positions[first];
      for (int d = 0, count = 1; simplex && d < patch.dim; ++d)
        if ((c & 1 << d) != 0)
        {
          const int next = region.vertices[(k + d + 1) % n];
          const double fraction = 1.0 / ++count;
          patch.reference[c] =
              sum(patch.reference[c],
                  scaled(difference(region.cell.vertices[next], patch.reference[c]), fraction));
          patch.real[c] = sum(patch.real[c],
                              scaled(difference(region.positions[next], patch.real[c]), fraction));
        }
    }
  }
  return patches;
}

/// A part of a patch.
struct Box
{
  const Patch *patch;
  Point low{}, high{1, 1, 1};
  double measure = 0;
  Enclosure enclosure{};
  /// At its Gauss points.
  std::array<double, most_vertices> values{};
  /// The estimated error of its integral.
  double error = 0;

  /// The point that lies this @p fraction of the way from the centre to a corner.
  Point point(const int corner, const double fraction) const
  {
    Point t{};
    for (int d = 0; d < patch->dim; ++d)
      t[d] =
          low[d] + (high[d] - low[d]) * (1 + ((corner & 1 << d) != 0 ? fraction : -fraction)) / 2;
    return t;
  }
  double volume() const { return (high[0] - low[0]) * (high[1] - low[1]) * (high[2] - low[2]); }
  bool operator<(const Box &other) const { return error < other.error; }
};

const double gauss_fraction = 1 / std::sqrt(3.0);

class Subdivision
{
public:
  Subdivision(const Field &field, const Region &region, const double time)
      : field(field), time(time), patches(patches_of(region))
  {
    origins.fill(region.origin);
    for (const Patch &patch : patches)
    {
      Box box{&patch};
      examine(box);
      breaks = breaks || box.enclosure.breaks;
      add(box);
    }
  }

  void refine()
  {
    // The test looks at every box, so it comes at growing intervals.
    for (int splits = 0, next_test = breaks ? splits_for_a_jump : 0;
         splits < most_splits && boxes[0].error > 0; ++splits)
    {
      if (splits == next_test && is_done(splits))
        return;
      if (splits == next_test)
        next_test += 1 + splits / 8;
      split_worst();
    }
  }

  std::vector<WeightedValue> rule() const
  {
    std::vector<WeightedValue> result;
    for (const Box &box : boxes)
      for (int c = 0; c < box.patch->n_corners(); ++c)
      {
        const Point t = box.point(c, gauss_fraction);
        result.push_back({box.patch->at(box.patch->reference, t), box.patch->at(box.patch->real, t),
                          box.patch->density(t) * box.volume() / box.patch->n_corners(),
                          box.values[c]});
      }
    return result;
  }

private:
  Samples place(const Box &box, const double fraction, Corners &points) const
  {
    for (int c = 0; c < box.patch->n_corners(); ++c)
      points[c] = box.patch->at(box.patch->real, box.point(c, fraction));
    return {std::size_t(box.patch->n_corners()), points.data(), origins.data(), time};
  }

  void examine(Box &box) const
  {
    Corners corners;
    box.enclosure = enclose(field, place(box, 1 - margin, corners));
    box.measure = box.volume() * box.patch->density(box.point(0, 0));
    box.error = box.enclosure.error * box.measure;
  }

  void add(Box box)
  {
    Corners points;
    field.evaluate(place(box, gauss_fraction, points), box.values.data());
    for (int c = 0; c < box.patch->n_corners(); ++c)
      largest = std::max(largest, std::abs(box.values[c]));
    // Where the bounds are infinite, the values seen so far must serve.
    if (!std::isfinite(box.error))
      box.error = (largest > 0 ? largest : 1) * box.measure;
    boxes.push_back(box);
    std::push_heap(boxes.begin(), boxes.end());
  }

  /// Splits across the direction that lowers the error most. If none helps much, the longest.
  void split_worst()
  {
    std::pop_heap(boxes.begin(), boxes.end());
    Box box = boxes.back();
    boxes.pop_back();
    constexpr double real_gain = 0.6;
    std::array<Box, 2> best{};
    std::pair<double, double> best_rank{HUGE_VAL, 0};
    for (int d = 0; d < box.patch->dim; ++d)
    {
      if (box.high[d] - box.low[d] < narrowest)
        continue;
      std::array<Box, 2> halves{box, box};
      halves[0].high[d] = halves[1].low[d] = (box.low[d] + box.high[d]) / 2;
      examine(halves[0]);
      examine(halves[1]);
      const bool helps =
          halves[0].error + halves[1].error < real_gain * box.enclosure.error * box.measure;
      const std::pair rank{helps ? 0.0 : 1.0, -length(box.patch->tangent(d, box.point(0, 0))) *
                                                  (box.high[d] - box.low[d])};
      if (rank < best_rank)
      {
        best = halves;
        best_rank = rank;
      }
    }
    if (best[0].patch == nullptr)
    {
      box.error = 0;
      return add(box);
    }
    add(best[0]);
    add(best[1]);
  }

  bool is_done(const int splits) const
  {
    double measure = 0, integral = 0, error = 0, rough = 0, deviation = 0;
    for (const Box &box : boxes)
    {
      measure += box.measure;
      error += box.error;
      rough += box.enclosure.error >= jump_error * box.enclosure.width() && box.error > 0
                   ? box.measure
                   : 0;
      for (int c = 0; c < box.patch->n_corners(); ++c)
        integral += box.values[c] * box.measure / box.patch->n_corners();
    }
    for (const Box &box : boxes)
      for (int c = 0; c < box.patch->n_corners(); ++c)
        deviation +=
            std::abs(box.values[c] - integral / measure) * box.measure / box.patch->n_corners();
    // A jump that runs along a slanted side never shows, and no box is ever clear of it.
    if (deviation <= round_off::sums * std::abs(integral))
      return splits >= 2 * cheap_splits || error <= round_off::sums * std::abs(integral);
    return error <= tolerance * std::max(1.0, double(splits) / cheap_splits) * deviation ||
           (splits >= splits_to_tell_noise && rough > noisy_fraction * measure);
  }

  const Field &field;
  double time;
  std::array<std::uint32_t, most_vertices> origins{};
  std::vector<Patch> patches;
  /// A heap, with the greatest error first.
  std::vector<Box> boxes;
  bool breaks = false;
  double largest = 0;
};
} // namespace

Enclosure enclose(const Field &field, const Region &region, const double time)
{
  const std::size_t n = region.vertices.size();
  const Point &first = region.positions[region.vertices[0]];
  Point center{};
  for (const int v : region.vertices)
    center = sum(center, scaled(difference(region.positions[v], first), 1.0 / double(n)));
  center = sum(center, first);
  Corners corners;
  std::array<std::uint32_t, most_vertices> origins{};
  origins.fill(region.origin);
  for (std::size_t i = 0; i < n; ++i)
  {
    const Point &p = region.positions[region.vertices[i]];
    corners[i] = sum(p, scaled(difference(center, p), margin));
  }
  return enclose(field, Samples{n, corners.data(), origins.data(), time});
}

bool is_resolved(const Enclosure &enclosure)
{
  return enclosure.gentle ||
         (std::isfinite(enclosure.error) && enclosure.error <= tolerance * enclosure.width());
}

std::vector<WeightedValue> adaptive_rule(const Field &field, const Region &region,
                                         const double time)
{
  Subdivision subdivision(field, region, time);
  subdivision.refine();
  return subdivision.rule();
}
} // namespace bmz
