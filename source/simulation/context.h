#pragma once

#include <bmz/base/stopwatch.h>
#include <bmz/flow/domain.h>
#include <bmz/simulation/model.h>

namespace bmz
{
/// What all meshes of a simulation share.
struct RunContext
{
  const Model *model;
  /// Of a study.
  unsigned level;
  MPI_Comm comm;
  Notify notify;
  /// Whether the operator is to be able to take other data.
  bool is_kept = false;
  Stopwatch watch{};
  /// Null in a run that does not adapt.
  std::shared_ptr<const Leaves> leaves{};
  DomainPlan plan{};

  const Settings &settings() const { return model->settings; }
};
} // namespace bmz
