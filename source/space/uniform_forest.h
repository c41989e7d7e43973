#pragma once

#include <deal.II/distributed/tria.h>

#include <memory>
#include <vector>

namespace bmz
{
/// A p4est mesh that is refined once, to the same level everywhere.
template <int dim>
class UniformForest : public dealii::parallel::distributed::Triangulation<dim>
{
public:
  using dealii::parallel::distributed::Triangulation<dim>::Triangulation;

  /// Loads the finished forest. refine_global() would balance and partition every level on the way.
  /// @p work, if not empty, has an entry for each coarse cell.
  void refine_to(const unsigned level, const std::vector<int> &work, MPI_Comm comm)
  {
    if (level == 0 && work.empty())
      return;
    using P4est = dealii::internal::p4est::functions<dim>;
    using Forest = typename dealii::internal::p4est::types<dim>::forest;
    const std::unique_ptr<Forest, decltype(&P4est::destroy)> forest(
        P4est::new_forest(comm, this->get_p4est()->connectivity, 0, int(level), 1, 0, nullptr,
                          nullptr),
        &P4est::destroy);
    if (!work.empty())
    {
      std::vector<int> by_tree;
      for (const auto root : this->get_p4est_tree_to_coarse_cell_permutation())
        by_tree.push_back(work[root]);
      forest->user_pointer = by_tree.data();
      P4est::partition(forest.get(), 1,
                       [](Forest *owner, const p4est_topidx_t tree, auto * /*leaf*/)
                       { return static_cast<const int *>(owner->user_pointer)[tree]; });
    }
    try
    {
      loading = true;
      this->load(forest.get());
    }
    catch (const Matched &)
    {
      dealii::parallel::TriangulationBase<dim>::update_number_cache();
    }
    loading = false;
  }

#if !DEAL_II_VERSION_GTE(9, 6, 0)
  /// load() flags the cells that differ from the forest, calls this and refines, until a round
  /// changes nothing. That idle round rebuilds all tables of the finest mesh, so it is cut short,
  /// and the smoothing here is left to the refinement, which does it again anyway. What load()
  /// then omits serves only adaptivity and periodicity. From 9.6 on it does not call this.
  bool prepare_coarsening_and_refinement() override
  {
    if (!loading)
      return dealii::parallel::distributed::Triangulation<dim>::prepare_coarsening_and_refinement();
    bool matched = true;
    for (const auto &cell : this->active_cell_iterators())
    {
      cell->clear_coarsen_flag();
      matched = matched && !cell->refine_flag_set();
    }
    if (matched)
      throw Matched();
    return false;
  }
#endif

private:
  struct Matched : std::exception
  {
  };
  bool loading = false;
};
} // namespace bmz
