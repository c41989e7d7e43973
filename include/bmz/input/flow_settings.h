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
  darcy
};

struct FlowSettings
{
  FlowModel model = FlowModel::given;
  std::string model_place;
  Entry closed, conductivity, head, discharge, recharge;
  /// What the user has set, but the model does not read: its place, and the model that would.
  std::vector<Entry> unused;
};
} // namespace bmz
