#pragma once

#include <bmz/base/notify.h>
#include <bmz/dg/domain.h>
#include <bmz/dg/layer_widths.h>

namespace bmz
{
/// The method `dg` on the uncut cells of a finite-volume case, in its stored flow or in a given
/// velocity.
class DgCaseDomain : public DgDomain
{
public:
  /// On the first rank, what its wall layers were made for. Empty if the cells need none.
  virtual const LayerWidths &layer_widths() const = 0;
  /// Whether other @p problems in this flow would get the same.
  virtual bool has_layers_for(const std::vector<const Problem *> &problems) = 0;
};

/// The first of the @p problems gives the velocity. The wall layers suit them all, unless their
/// @p widths are given, of which the first rank's count. That rank alone needs the whole @p files,
/// which must outlive the result. Collective.
std::unique_ptr<DgCaseDomain> make_dg_domain(const Case &files,
                                             const std::vector<const Problem *> &problems,
                                             const Settings &settings,
                                             std::optional<LayerWidths> widths, MPI_Comm comm,
                                             const Notify &notify);
} // namespace bmz
