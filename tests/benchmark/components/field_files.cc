#include "components.h"

#include <bmz/measures/field_piece.h>
#include <bmz/output/vtk.h>

#include <deal.II/base/data_out_base.h>

#include <fstream>

namespace bmz
{
namespace
{
template <int dim>
void measure_data_out(const FieldPiece &piece, const std::filesystem::path &path)
{
  const Meter meter;
  std::vector<dealii::DataOutBase::Patch<dim, dim>> patches(piece.shapes.size());
  auto point = piece.cell_points.begin();
  for (std::size_t cell = 0; cell < patches.size(); ++cell)
  {
    auto &patch = patches[cell];
    const int n = reference_cell(piece.shapes[cell]).n_vertices();
    patch.reference_cell = n == dim + 1 ? dealii::ReferenceCells::get_simplex<dim>()
                                        : dealii::ReferenceCells::get_hypercube<dim>();
    patch.data.reinit(1, n);
    for (int v = 0; v < n; ++v, ++point)
    {
      for (int d = 0; d < dim; ++d)
        patch.vertices[v][d] = piece.points[*point][d];
      patch.data(0, v) = static_cast<float>(piece.values[*point]);
    }
  }
  dealii::DataOutBase::VtkFlags flags;
  flags.compression_level = decltype(flags.compression_level)::best_speed;
  std::ofstream file(path);
  dealii::DataOutBase::write_vtu(patches, {"u"}, {}, flags, file);
  meter.report("VTU file", "deal.II's", file.flush().good());
}
} // namespace

void compare_field_files(const System &system, const std::filesystem::path &folder)
{
  const FieldPiece piece = vertex_piece(system.discrete, {system.residual, unbounded, 0, 0});
  const Meter meter;
  write_vtu(folder / "ours.vtu", piece, 0);
  meter.report("VTU file", "bmz");
  if (system.discrete.mesh.dim == 2)
    measure_data_out<2>(piece, folder / "deal.vtu");
  else
    measure_data_out<3>(piece, folder / "deal.vtu");
}
} // namespace bmz
