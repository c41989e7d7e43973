#pragma once

#include <bmz/dg/data_range.h>
#include <bmz/dg/diffusion.h>
#include <bmz/mesh/region_map.h>

#include <unordered_map>

namespace bmz
{
/// An inner face's terms in the equations of its two cells, for their own unknowns and the other's.
struct FaceBlocks
{
  std::array<Block, 2> own{}, coupling{};
  double penalty = 0;
};

/// The regions of one species on a space, and the inner faces that lie on interfaces or between
/// different partition coefficients. The unknown stays u, so K enters only on those faces.
class DgContacts
{
public:
  struct Contact
  {
    int face = 0;
    /// These go by the bank: the owner's, and the neighbor's. The ids are as in DgFace.
    std::array<FaceLabel, 2> labels;
    std::array<std::uint64_t, 2> ids{}, whole_ids{};
    /// At each of the face's points, or none.
    std::vector<double> resistances;
    bool is_closed = false;
    /// The bank that has a wall reaction, if one does.
    std::optional<int> reacting;
  };

  /// The @p domain must outlive the object. Throws InputError. Collective.
  DgContacts(const DgDomain &domain, const Problem &problem);

  /// Of own cells and ghosts.
  RegionMap regions;
  double partition(const int cell) const { return partitions.empty() ? 1 : partitions[cell]; }
  /// Of all ranks' cells.
  Range partition_range{1, 1};

  /// Null for a plain face.
  const Contact *on(int face) const;
  /// The banks of the own cells, which follow the boundary faces in Rates::face_fluxes.
  int n_banks() const { return static_cast<int>(banks.size()); }
  const Contact &of_bank(const int bank) const { return list[banks[bank] / 2]; }
  FaceSide side_of(const int bank) const { return {of_bank(bank).face, banks[bank] % 2 == 1}; }
  const FaceLabel &label(const int bank) const { return of_bank(bank).labels[banks[bank] % 2]; }

  /// The terms of a @p contact, between the traces of its owner and its neighbor. The @p flows
  /// leave the owner.
  FaceBlocks blocks(const Contact &contact, const std::vector<TracePoint> &owner,
                    const std::vector<TracePoint> &neighbor, const double *flows) const;
  /// Tells the @p range where the @p flow dilutes u/K, or piles it up.
  void add_dilution(const DgFlow &flow, DataRange &range) const;

  /// The total flux out of a bank, and its diffusive part.
  struct Flux
  {
    double total, diffusive;
  };
  /// For each bank.
  std::vector<Flux> fluxes(const DgFlow &flow, const std::vector<CellDiffusion> &diffusions,
                           const Vector &u) const;
  /// The water that leaves through a @p bank.
  double outflow(const DgFlow &flow, int bank) const;

private:
  void find_contacts(const DgDomain &domain, const Problem &problem);
  void sample_resistance(const Problem &problem, Contact &contact) const;

  const DgSpace &space;
  std::vector<double> partitions;
  std::vector<Contact> list;
  /// Twice the place in the list, plus 1 for the neighbor's.
  std::vector<int> banks;
  std::unordered_map<int, std::size_t> by_face;
};
} // namespace bmz
