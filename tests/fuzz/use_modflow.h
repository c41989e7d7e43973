#pragma once

#include <bmz/error.h>
#include <bmz/readers/modflow.h>

/// Reads all records and variables of a model. Returns whether it was accepted.
inline bool use_modflow(const std::string &path)
{
  try
  {
    const bmz::Case model = bmz::read_modflow({path, "Mesh/File"}, {});
    if (!model.flow)
      throw std::logic_error("The model has no flow.");
    const int n_boundary_faces = model.mesh.n_faces() - model.mesh.n_inner_faces();
    for (std::size_t k = 0; k < model.flow->times.size(); ++k)
    {
      const bmz::FlowRecord record = model.flow->record(k);
      if (record.exchanges.empty())
        continue;
      const std::uint32_t cell = record.exchanges[0].cell;
      const bmz::Point point{};
      const double time = k == 0 ? 0 : model.flow->times[k - 1];
      double value = 0;
      for (const bmz::Variable &variable : model.mesh.variables)
        variable.field.evaluate({1, &point, &cell, time, nullptr, &n_boundary_faces}, &value);
    }
    return true;
  }
  catch (const bmz::InputError &)
  {
    return false;
  }
}
