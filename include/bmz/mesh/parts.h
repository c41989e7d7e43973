#pragma once

#include <string>
#include <vector>

namespace bmz
{
/// A named set of boundary faces. A physical group of Gmsh also answers to its number.
struct PartName
{
  enum class Kind
  {
    boundary,
    /// It has the first bank of each face of an interface: see mesh/interface_list.h.
    interface,
    /// It has the banks that lie in no other part. Users never see it.
    unnamed
  };

  std::string name;
  std::string number;
  Kind kind = Kind::boundary;

  bool is_inside() const { return kind != Kind::boundary; }
  template <typename Channel>
  void pass_through(Channel &channel)
  {
    channel(name, number, kind);
  }
};

/// The @p parts that @p label stands for: those of that name, or else of that number, or else the
/// one whose name differs only in letter case and spacing.
std::vector<std::size_t> find_parts(const std::string &label, const std::vector<PartName> &parts);

/// The interfaces among those.
std::vector<int> find_interfaces(const std::string &label, const std::vector<PartName> &parts);

std::vector<std::string> names_of(const std::vector<PartName> &parts);
} // namespace bmz
