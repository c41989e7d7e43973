#pragma once

#include <bmz/input/settings.h>
#include <bmz/mesh/parts.h>
#include <bmz/mesh/region_map.h>

#include <array>

/// An interface has two banks, one for each of the cells at its faces. It is a part that holds only
/// the first bank, so that the part's outward flux is the flux across.
namespace bmz
{
/// For each bank of a face, the parts that it lies in.
using BankParts = std::array<std::vector<int>, 2>;

/// Whether an entry of a list of resistances makes a closed wall.
bool is_infinite(const Entry &resistance);

/// The entries of Boundary/Interfaces, on any kind of mesh.
class InterfaceList
{
public:
  /// Appends the interfaces to a mesh's @p parts. Throws InputError.
  InterfaceList(const Entry &list, const RegionMap &regions, std::vector<PartName> &parts);

  /// Those of a face between two cells.
  BankParts between(int cell, int other);
  /// Throws InputError if between() has found no face for an interface.
  void check_found() const;

private:
  struct Border
  {
    int part;
    std::array<int, 2> regions;
    bool is_found = false;
  };

  Entry list;
  const RegionMap &regions;
  std::vector<Border> borders;
};

/// Gives each of the @p banks that lies in no part the one that stands for all such, which is added
/// to a mesh's @p parts if need be.
void fill_unnamed(BankParts &banks, std::vector<PartName> &parts);
} // namespace bmz
