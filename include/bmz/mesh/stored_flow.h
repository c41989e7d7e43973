#pragma once

#include <bmz/input/flow_settings.h>
#include <bmz/mesh/face_mesh.h>

#include <memory>
#include <optional>

namespace bmz
{
/// Water that enters or leaves a cell other than through a face, as at a well or a river.
struct Exchange
{
  /// An index into FaceMesh::parts.
  int part = 0;
  int cell = 0;
  /// Into the cell.
  double flow = 0;
  /// Whether it crosses the cell's top, as recharge does. Else it is spread over the volume.
  bool through_top = false;
};

/// What a flow solver has stored for one time. Flows are volumes in a unit of time: for a unit of
/// depth on a flat mesh, and for the full turn about an axis.
struct FlowRecord
{
  /// For each face, out of its owner.
  std::vector<double> face_flows;
  /// For each cell, or none: the flow through a unit of area.
  std::vector<Point> velocities;
  /// For each boundary face, or none: the same there, which tells a moving wall.
  std::vector<Point> boundary_velocities;
  /// For each boundary face, or none: u_τ/ν where the solver had a wall function, and else 0.
  std::vector<double> wall_units;

  /// Samples::sites counts these from the number of boundary faces on.
  std::vector<Exchange> exchanges;
  /// For each cell, or none: what it releases from storage.
  std::vector<double> storage_flows;
  /// For each cell, or none if all are full: the share of its height that holds water at the
  /// record's time, from its bottom up. It is 0 in a dry cell.
  std::vector<double> saturations;
};

/// The flows that come with a FaceMesh. They are read as they are needed.
struct StoredFlow
{
  /// One for each record, in rising order, from the run's t = 0 on.
  std::vector<double> times;
  /// Whether a record holds throughout the step that ends at its time. Otherwise the flow is
  /// interpolated between the records, of which the first is at t = 0.
  bool is_stepwise = false;
  /// Reads one. Does not communicate, and throws InputError.
  std::function<FlowRecord(std::size_t)> record;
  /// Of a stepwise flow at t = 0, or none if they are the first record's.
  std::vector<double> start_saturations;
  /// Changes with the flow.
  std::uint64_t checksum = 0;

  /// The exchanges of a part in a cell that are reported on their own.
  struct Well
  {
    int part = 0, cell = 0;
    std::string name;

    template <typename Channel>
    void pass_through(Channel &channel)
    {
      channel(part, cell, name);
    }
  };
  std::vector<Well> wells;
};

/// Where a @p time lies in a series of records that repeats after its last one, if it @p cycles.
struct PlaceInSeries
{
  PlaceInSeries(const std::vector<double> &times, double time, bool cycles);

  /// The first record that is later than the time, or else the last.
  std::size_t next = 0;
  /// When the present turn began.
  double offset = 0;
};

/// What another program has left in its files. The first rank has all of it. The others may have
/// only its outline: see mesh/case_outline.h.
struct Case
{
  FaceMesh mesh;
  std::optional<StoredFlow> flow;
  /// Only an outline has this. Does not communicate, and throws InputError.
  std::function<Case()> read_whole{};
};
} // namespace bmz
