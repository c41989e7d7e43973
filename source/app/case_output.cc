#include <bmz/app/case_output.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/mesh/face_geometry.h>

namespace bmz
{
CaseOutput::CaseOutput(const Model &model, MPI_Comm comm) : comm(comm)
{
  const Settings &settings = model.settings;
  const Entry &name = settings.output.openfoam_field;
  on_first_rank(comm,
                [&]
                {
                  if (!model.files || !is_openfoam_case(settings.mesh.file.text))
                    throw InputError(name.place + ": Mesh/File is no OpenFOAM case to write into.");
                  writer = openfoam_field_writer(settings.mesh.file, settings.dim,
                                                 settings.flow.times, name);
                });
  const FaceMesh &mesh = model.files->mesh;
  std::vector<FacePoint> points;
  for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
  {
    points.clear();
    add_face_points(mesh, {face, false}, points);
    centers.push_back(whole_face(points.data(), points.data() + points.size()).x);
    owners.push_back(mesh.owners[face]);
  }
}

void CaseOutput::write(Simulation &simulation)
{
  const std::vector<double> means = simulation.cell_means();
  const std::vector<std::optional<double>> at_centers = simulation.values_at(centers);
  std::vector<double> on_boundary;
  for (std::size_t site = 0; site < centers.size(); ++site)
    on_boundary.push_back(at_centers[site].value_or(means[owners[site]]));
  on_first_rank(comm, [&] { path = writer(simulation.time(), means, on_boundary); });
}
} // namespace bmz
