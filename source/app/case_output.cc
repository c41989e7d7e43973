#include <bmz/app/case_output.h>
#include <bmz/base/channel.h>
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
                  if (!is_openfoam_case(settings.mesh.file.text))
                    throw InputError(name.place + ": Mesh/File is no OpenFOAM case to write into.");
                  std::vector<std::string> suffixes;
                  for (const std::string &species : settings.species_names())
                    suffixes.push_back('_' + species);
                  if (settings.species.empty())
                    suffixes = {""};
                  for (const std::string &suffix : suffixes)
                    writers.push_back(openfoam_field_writer(settings.mesh.file, settings.dim,
                                                            settings.flow.times,
                                                            {name.text + suffix, name.place}));
                });
  // A model with elements has not kept the case's faces.
  on_first_rank(comm,
                [&]
                {
                  if (model.files)
                    find_faces(model.files->mesh);
                  else
                    find_faces(
                        read_openfoam(settings.mesh.file, settings.dim, settings.flow.times).mesh);
                });
  share(comm, centers);
}

void CaseOutput::find_faces(const FaceMesh &mesh)
{
  for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
  {
    centers.push_back(whole_face(mesh, {face, false}).x);
    owners.push_back(mesh.owners[face]);
  }
}

void CaseOutput::write(Simulation &simulation)
{
  const auto at_centers = simulation.all_values_at(centers);
  for (std::size_t species = 0; species < at_centers.size(); ++species)
  {
    const std::vector<double> means = simulation.cell_means(species);
    std::vector<double> on_boundary;
    for (std::size_t site = 0; site < owners.size(); ++site)
      on_boundary.push_back(at_centers[species][site].value_or(means[owners[site]]));
    on_first_rank(comm, [&] { path = writers[species](simulation.time(), means, on_boundary); });
  }
}
} // namespace bmz
