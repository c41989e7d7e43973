#pragma once

#include <bmz/input/entry.h>

#include <vector>

namespace bmz
{
/// Checkpoints hold these by their numbers, so a new one goes last.
enum class FlowModel
{
  given,
  conserved,
  darcy,
  stored
};

/// Flow/Times.
struct TimeChoice
{
  enum class Kind
  {
    automatic,
    latest,
    all,
    between
  };
  Kind kind = Kind::automatic;
  /// In the files' own time, both included.
  double first = 0, last = 0;
};

struct FlowSettings
{
  FlowModel model = FlowModel::given;
  std::string model_place;
  TimeChoice times;
  /// Whether stored flows repeat.
  bool is_cycle = false;
  Entry closed, conductivity, head, discharge, recharge, resistance;
  /// What the user has set, but the model does not read: its place, and the model that would.
  std::vector<Entry> unused;
};
} // namespace bmz
