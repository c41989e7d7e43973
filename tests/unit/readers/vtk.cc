#include <bmz/readers/mesh_file.h>

#include "mutations.h"

#include <gtest/gtest.h>

namespace
{
/// A unit cube as a polyhedron, beside a wedge.
const std::string legacy = R"(# vtk DataFile Version 4.2
two cells
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 10 float
0 0 0 1 0 0 1 1 0 0 1 0 0 0 1 1 0 1 1 1 1 0 1 1 2 0 0 2 0 1
CELLS 2 39
31 6 4 0 1 2 3 4 4 5 6 7 4 0 1 5 4 4 1 2 6 5 4 2 3 7 6 4 3 0 4 7
6 1 8 2 5 9 6
CELL_TYPES 2
42 13
CELL_DATA 2
FIELD data 1
MaterialIDs 1 2 int
0 1
POINT_DATA 10
SCALARS T float
LOOKUP_TABLE default
0 1 1 0 2 3 3 2 2 4
)";

/// A prism on a pentagon, below a second one that is a polyhedron.
const std::string polyhedron = R"(# vtk DataFile Version 4.2
two cells
ASCII
DATASET UNSTRUCTURED_GRID
POINTS 15 float
0 0 0 1 0 0 2 0 0 2 1 0 0 1 0 0 0 1 1 0 1 2 0 1 2 1 1 0 1 1 0 0 2 1 0 2 2 0 2 2 1 2 0 1 2
CELLS 2 50
10 0 1 2 3 4 5 6 7 8 9
38 7 5 5 6 7 8 9 5 10 11 12 13 14 4 5 6 11 10 4 6 7 12 11 4 7 8 13 12 4 8 9 14 13 4 9 5 10 14
CELL_TYPES 2
15 42
)";

/// A quadratic triangle. Its types are in base 64.
const std::string xml = R"(<VTKFile type="UnstructuredGrid" byte_order="LittleEndian">
<UnstructuredGrid><Piece NumberOfPoints="6" NumberOfCells="1">
<Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">
0 0 0 1 0 0 0 1 0 0.5 0 0 0.6 0.6 0 0 0.5 0</DataArray></Points>
<Cells><DataArray type="Int32" Name="connectivity" format="ascii">0 1 2 3 4 5</DataArray>
<DataArray type="Int32" Name="offsets" format="ascii">6</DataArray>
<DataArray type="UInt8" Name="types" format="binary">AQAAABY=</DataArray></Cells>
<PointData><DataArray type="Float32" Name="T" format="ascii">1 2 3 4 5 6</DataArray></PointData>
</Piece></UnstructuredGrid></VTKFile>)";

const std::string path = "no-folder/test.vtk";

TEST(Vtk, SolidsOfOneLayerAreFlatAndTakeTheMeanOfBothSides)
{
  const bmz::PlainMesh mesh = bmz::parse_vtk(legacy, path);
  ASSERT_EQ(mesh.cells.size(), 2U);
  EXPECT_EQ(mesh.cells[0].shape, bmz::Shape::quadrilateral);
  EXPECT_EQ(mesh.cells[1].shape, bmz::Shape::triangle);
  EXPECT_EQ(mesh.cells[1].region, 1);
  for (const bmz::PlainCell &cell : mesh.cells)
    for (int v = 0; v < cell.n_vertices(); ++v)
      EXPECT_EQ(mesh.node_data.at(0).values[cell.vertices[v]],
                mesh.vertices[cell.vertices[v]][0] + 1);
}

TEST(Vtk, SolidsStaySolidInThreeDimensions)
{
  const bmz::CoarseMesh mesh = bmz::make_coarse_mesh(bmz::parse_vtk(legacy, path, 3));
  EXPECT_EQ(count_users_cells(mesh, mesh.cells.size()), 2U);
  EXPECT_EQ(mesh.cells.size(), 6U + 3);
  EXPECT_EQ(mesh.vertices.size(), 10U);
}

TEST(Vtk, PolyhedraShareTheCentreOfTheirFace)
{
  const bmz::CoarseMesh mesh = bmz::make_coarse_mesh(bmz::parse_vtk(polyhedron, path, 3));
  EXPECT_EQ(count_users_cells(mesh, mesh.cells.size()), 2U);
  EXPECT_EQ(mesh.vertices.size(), 15U + 2 + 3);
  EXPECT_EQ(mesh.boundary.size(), 2U * (5 + 2 * 5));
}

TEST(Vtk, AQuadraticCellBulges)
{
  const bmz::CoarseMesh mesh = bmz::make_coarse_mesh(bmz::parse_vtk(xml, path));
  double bulge = 0;
  for (const bmz::Point &offset : mesh.bulges.at(0))
    bulge += bmz::length(offset);
  EXPECT_NEAR(bulge, std::hypot(0.1, 0.1), 1e-12);
}

TEST(Vtk, EveryCutOfAnXmlFileIsRefused)
{
  for (std::size_t size = 0; size < xml.size(); ++size)
    EXPECT_FALSE(use_mesh(vtk_parser(2), xml.substr(0, size), path)) << size;
}

TEST(Vtk, SeededMutationsGiveAMeshOrAnInputError)
{
  for (const auto &[seed, dim] : {std::pair(legacy, 2), {legacy, 3}, {polyhedron, 3}, {xml, 2}})
    bmz::samples::expect_mutations_handled(vtk_parser(dim), seed, 3000);
}
} // namespace
