#pragma once

#include <bmz/dg/space.h>
#include <bmz/mesh/stored_flow.h>
#include <bmz/problem/problem.h>

#include <memory>

namespace bmz
{
class Space;

/// The water's way through a DgSpace at one time. It never changes.
struct DgFlow
{
  /// Out of the face's owner, at each point of each face.
  std::vector<double> point_flows;
  /// Those of the own cells, ordered by cell, and each one's number for Samples::sites.
  std::vector<Exchange> exchanges;
  std::vector<int> exchange_sites;
  /// For each own cell, or none: what it releases from storage.
  std::vector<double> storage_flows;
  /// For own cells and ghosts, or none if all are full. They are linear in time: these at `start`,
  /// those at `end`. A dry cell keeps a trace of water.
  std::vector<double> first_saturations, last_saturations;
  double start = 0, end = 1;
  /// Whether any rank has those.
  bool has_water_table = false;

  double saturation(const int cell, const double time) const
  {
    if (last_saturations.empty())
      return 1;
    const double share = (time - start) / (end - start);
    return (1 - share) * first_saturations[cell] + share * last_saturations[cell];
  }
  double saturation_rate(const int cell) const
  {
    return last_saturations.empty()
               ? 0
               : (last_saturations[cell] - first_saturations[cell]) / (end - start);
  }
  /// Keeps what the problem's fields need to show this flow.
  std::shared_ptr<const void> source;
};

/// The share of a cell that a dry one keeps, with its last concentration. So no equation vanishes,
/// and what wets again starts from a value.
constexpr double least_saturation = 1e-5;

/// A boundary face with what holds on it for one species.
struct DgLabel
{
  FaceLabel label;
  /// Outward and of length 1, for Boundary::condition().
  Point normal{};
};

/// The part of a cell that lies in one of the user's.
struct DgOverlap
{
  int cell = 0;
  std::uint32_t origin = 0;
  /// Its centroid and its volume.
  CellPointWeight piece;
};

/// What the species of the method `dg` share: a space, and the flow through it. What is not const
/// is collective.
class DgDomain
{
public:
  DgDomain() = default;
  virtual ~DgDomain() = default;
  DgDomain(const DgDomain &) = delete;
  DgDomain &operator=(const DgDomain &) = delete;

  virtual const DgSpace &space() const = 0;
  /// Gives the same object for as long as the flow stays the same.
  virtual std::shared_ptr<const DgFlow> flow_at(double time) = 0;
  /// Whether it changes other than by jumps.
  virtual bool flow_drifts() const = 0;

  /// A @p problem with the fields that the domain gives it, and the events of its flow.
  virtual Problem carrying(const Problem &problem) = 0;
  /// One for each boundary face. Throws InputError for a face without a condition.
  virtual std::vector<DgLabel> label(const Problem &problem) = 0;

  /// The space of elements that it was made of, or null.
  virtual const Space *meshed_space() const { return nullptr; }
  /// The outline of the case that it was made of, with the parts and the wells, or null.
  virtual const Case *stored_case() const { return nullptr; }
  /// The pieces of the own cells that have given way to wall layers, sorted by cell. Any other lies
  /// in its origin.
  virtual const std::vector<DgOverlap> &overlaps()
  {
    static const std::vector<DgOverlap> none;
    return none;
  }
  /// For each of the problem's wells, the own cells into which a computed flow lets its water, with
  /// their shares. Empty if there is no such flow.
  virtual std::vector<std::vector<std::pair<int, double>>> well_cells() const { return {}; }
};

/// The part that stands for storage in a stored flow, if it has one.
constexpr const char *storage_part = "storage";
} // namespace bmz
