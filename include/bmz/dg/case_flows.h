#pragma once

#include <bmz/base/notify.h>
#include <bmz/dg/case_geometry.h>
#include <bmz/mesh/stored_flow.h>
#include <bmz/problem/problem.h>

#include <mpi.h>

namespace bmz
{
/// The flows through the faces of a whole FaceMesh: its stored ones, or those of a given velocity.
/// The first rank alone has them. What is not const is collective.
class CaseFlows
{
public:
  /// Gives the measures of the mesh, which a stored flow does without. Throws InputError.
  using Measure = std::function<const CaseGeometry &()>;
  /// The @p files must outlive the object.
  CaseFlows(const Case &files, Measure measure, const Problem &problem, const Settings &settings,
            MPI_Comm comm, Notify notify);

  /// The flow at a time is a blend of two records, or within a record's step the second one.
  struct Moment
  {
    std::array<std::size_t, 2> records{};
    /// Of the second.
    double share = 1;
    /// Of the step.
    double start = 0, end = 1;
    /// Of a given velocity, which has a record for each time.
    Phase phase{};

    bool operator==(const Moment &other) const
    {
      return records == other.records && share == other.share && start == other.start &&
             phase == other.phase;
    }
  };
  Moment moment(double time) const;

  /// A stored record, or the given velocity's at @p time. It balances, unless the model is `given`.
  /// The number after the last is the first record with the saturations of the start.
  FlowRecord record(std::size_t number, double time);

  bool is_stored() const { return model == FlowModel::stored; }
  bool drifts() const;
  /// Where the stored flow jumps or bends, up to the end of the run.
  std::vector<TimeEvent> events() const;

private:
  FlowRecord sample_velocity(double time) const;
  std::vector<bool> closed_faces(const Problem &problem) const;
  std::vector<double> conserving_weights(FlowRecord &record) const;
  void conserve(FlowRecord &record);

  const Case &files;
  Measure measure;
  bool has_start_saturations = false;
  FlowModel model;
  std::vector<Field> velocity;
  /// For each boundary face, under `conserved`.
  std::vector<bool> is_closed;
  /// After which a cycle repeats, or 0.
  double period = 0;
  double end_time;
  MPI_Comm comm;
  Notify notify;
  bool reported = false;
};
} // namespace bmz
