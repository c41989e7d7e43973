#pragma once

#include "budget_file.h"
#include "head_file.h"
#include "model_files.h"
#include "prisms.h"

#include <bmz/mesh/stored_field.h>

#include <map>

namespace bmz::modflow
{
/// A part of the model's boundary: the lists of one package.
struct Package
{
  std::string name;
  bool is_evaporation = false;
};

/// The flows of a model, by record: the saved steps that a run takes. Members throw InputError.
class Flows
{
public:
  Flows(ModelFiles files, Grid grid, std::vector<FaceShare> shares, int n_faces,
        const TimeChoice &choice, const std::string &place);
  Flows(const Flows &) = delete;
  Flows &operator=(const Flows &) = delete;

  const ModelFiles files;
  const Grid grid;
  BudgetFile budget;
  /// The saved step of each record, and its end in the run's time.
  std::vector<const SavedStep *> steps;
  std::vector<double> times;
  /// The model's time at the run's t = 0.
  double start = 0;
  std::vector<Package> packages;
  /// The auxiliary columns of all packages.
  std::vector<std::string> columns;

  FlowRecord read(std::size_t record);
  /// As StoredFlow::start_saturations. Nothing if they matter, but cannot be found.
  std::optional<std::vector<double>> start_saturations();
  /// The cells of the packages WEL and MAW, in any record.
  std::vector<StoredFlow::Well> find_wells();

  /// Gives the @p values a further site for each exchange of a @p record, with its @p column.
  void add_auxiliary(std::size_t record, const std::string &column, StoredValues &values);

private:
  void choose_steps(const TimeChoice &choice, const std::string &place);
  void find_packages();
  const HeadFile::Step *heads_of(const SavedStep &step);
  int part_of(const Term &term) const;
  std::vector<double> face_flows(const SavedStep &step, const std::vector<double> &stored) const;
  std::vector<double> saturations_at(const std::vector<double> &levels) const;
  std::vector<double> saturations(const SavedStep &step);

  std::vector<FaceShare> shares;
  int n_faces;
  /// The connections that have no face.
  std::vector<int> faceless;
  std::optional<HeadFile> heads;
  /// Those that have all layers, by period and step.
  std::map<std::pair<int, int>, const HeadFile::Step *> head_steps;
};
} // namespace bmz::modflow
