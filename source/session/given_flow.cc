#include "given_flow.h"

#include <bmz/error.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
void check_count(const std::string &subject, const std::size_t given, const std::size_t n_times,
                 const std::size_t wanted, const char *const places)
{
  if (given != n_times * wanted)
    throw InputError(fmt::format("{} have {} values for each time, but the mesh has {} {}.",
                                 subject, given / n_times, wanted, places));
}
} // namespace

void check_flow(const GivenFlow &flow, const FaceMesh &mesh)
{
  if (mesh.dim == 1)
    throw InputError("1D does not offer face flows. Name point data in Equation/Velocity.");
  const std::vector<double> &times = flow.times;
  if (times.empty() ||
      std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) != times.end())
    throw InputError("the times of the face flows must rise.");
  if (times[0] != 0)
    throw InputError("the first time of the face flows must be 0.");
  check_count("the face flows", flow.face_flows.size(), times.size(), mesh.n_faces(), "faces");
  for (const auto &[name, flows] : flow.exchanges)
  {
    check_count("the flows of " + in_quotes(name), flows.size(), times.size(), mesh.n_cells,
                "cells");
    if (!is_identifier(name) || same_name(name, "all") || !find_parts(name, mesh.parts).empty())
      throw InputError(fmt::format("{} cannot name an exchange. Take letters and digits that name "
                                   "no other part.",
                                   in_quotes(name)));
  }
}

Case make_case(FaceMesh mesh, std::shared_ptr<const GivenFlow> flow)
{
  check_flow(*flow, mesh);
  Digest digest;
  digest.add_all(flow->times);
  digest.add_all(flow->face_flows);
  const int first_part = static_cast<int>(mesh.parts.size());
  for (const auto &[name, flows] : flow->exchanges)
  {
    mesh.parts.push_back({name, ""});
    mesh.part_kinds.push_back(FaceMesh::PartKind::package);
    digest.add_all(flows);
  }

  StoredFlow stored;
  stored.times = flow->times;
  stored.checksum = digest.value();
  stored.record = [flow = std::move(flow), first_part, n_faces = mesh.n_faces(),
                   n_cells = mesh.n_cells](const std::size_t number)
  {
    FlowRecord record;
    const double *first = flow->face_flows.data() + number * n_faces;
    record.face_flows.assign(first, first + n_faces);
    int part = first_part;
    for (const auto &[name, flows] : flow->exchanges)
    {
      // Records that are blended need the same exchanges.
      for (int cell = 0; cell < n_cells; ++cell)
        for (std::size_t k = cell; k < flows.size(); k += n_cells)
          if (flows[k] != 0)
          {
            record.exchanges.push_back({part, cell, flows[number * n_cells + cell]});
            break;
          }
      ++part;
    }
    return record;
  };
  return {std::move(mesh), std::move(stored)};
}
} // namespace bmz
