#pragma once

#include "case_labels.h"
#include "whole_case.h"

#include <bmz/mesh/case_outline.h>

namespace bmz
{
/// Takes what the first rank knows of a whole case to each rank's space. All is collective.
class CaseShares
{
public:
  /// The arguments must outlive the object.
  CaseShares(const WholeCase &whole, const DgSpace &space);

  /// For each boundary face of the space, the user's that it is or lies in.
  std::vector<CaseFace> faces() const;
  /// Where the ranks evaluate the case's variables.
  SharedVariables::Shares for_variables() const;
  /// This rank's part of the first one's @p record.
  DgFlow flow(const FlowRecord &record) const;
  /// As DgDomain::overlaps().
  std::vector<DgOverlap> overlaps() const;

private:
  /// A rank's cells and faces in its own order, by their numbers in the mesh with its layers.
  struct Sources
  {
    int n_owned = 0, n_inner_faces = 0;
    std::vector<int> cells, faces;

    void pass_through(Channel &channel) { channel(n_owned, n_inner_faces, cells, faces); }
  };
  struct FlowShare;

  int origin(int cell) const { return whole.layered ? whole.layered->origin(cell) : cell; }
  int users_site(int face) const;
  DgFlow water_in_cells(const Sources &own, const FlowRecord &record,
                        const IndexLists &exchanges) const;

  const WholeCase &whole;
  const DgSpace &space;
  /// On the first rank, each rank's.
  std::vector<Sources> sources;
};
} // namespace bmz
