#pragma once

#include <bmz/readers/openfoam.h>
#include <bmz/simulation/simulation.h>

namespace bmz
{
/// Writes the solution into the OpenFOAM case, as Output/OpenFOAM field asks. Collective.
class CaseOutput
{
public:
  /// Throws InputError if the mesh is no such case, or if another's file is in the way.
  CaseOutput(const Model &model, MPI_Comm comm);

  void write(Simulation &simulation);
  /// The file that was written last, on the first rank.
  const std::string &last_file() const { return path; }

private:
  void find_faces(const FaceMesh &mesh);

  MPI_Comm comm;
  /// For each species. Only the first rank has any.
  std::vector<FieldWriter> writers;
  std::string path;
  /// Of the boundary's faces. Only the first rank has the owners.
  std::vector<Point> centers;
  std::vector<int> owners;
};
} // namespace bmz
