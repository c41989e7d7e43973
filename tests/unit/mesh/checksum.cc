#include "../input/helpers.h"

#include <bmz/input/parameters.h>
#include <bmz/readers/mesh_source.h>

#include <set>

namespace bmz
{
namespace
{
std::uint64_t checksum_with(const std::string &assignment)
{
  Parameters parameters;
  parameters.set("Mesh/Cells = 4");
  parameters.set(assignment);
  return checksum(make_coarse_mesh(parameters.settings(), MPI_COMM_SELF));
}

/// A Gmsh file with one triangle.
std::string triangle(const std::string &apex)
{
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 " + apex +
         " 0\n$EndNodes\n$Elements\n1\n1 2 2 0 1 1 2 3\n$EndElements\n";
}

TEST(MeshChecksum, ChangesWithEachParameterThatShapesTheMesh)
{
  const testing::Folder folder;
  const std::string file = "Mesh/File = " + folder.write("a.msh", triangle("0 1"));
  std::set<std::uint64_t> seen;
  for (const std::string &assignment : std::vector<std::string>{
           "Mesh/Shape = box", "Mesh/Shape = L", "Mesh/Lower corner = -1", "Mesh/Upper corner = 2",
           "Mesh/Cells = 6", "Mesh/Cells = 4, 8", "Mesh/Cell type = triangle",
           "Mesh/Refinements = 1", file, "Mesh/File = " + folder.write("b.msh", triangle("0 2"))})
    EXPECT_TRUE(seen.insert(checksum_with(assignment)).second) << assignment;
  EXPECT_EQ(checksum_with("Mesh/File = " + folder.write("copy.msh", triangle("0 1"))),
            checksum_with(file));
}
} // namespace
} // namespace bmz
