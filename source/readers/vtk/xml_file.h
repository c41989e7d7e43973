#pragma once

#include "dataset.h"
#include "packing.h"

#include <pugixml.hpp>

#include <optional>

namespace bmz::vtk
{
/// The elements and the arrays of one of VTK's XML files. Every fault is an InputError.
class XmlFile
{
public:
  /// The @p content must outlive this.
  XmlFile(std::string_view content, std::string path, Allowance &allowance);

  /// Such as UnstructuredGrid.
  std::string_view type() const { return document.child("VTKFile").attribute("type").value(); }
  /// The element of that name.
  pugi::xml_node body() const;

  /// The attribute @p name of @p element, or @p fallback if it may be absent.
  std::size_t count(pugi::xml_node element, const char *name,
                    std::optional<std::size_t> fallback = {}) const;

  /// The numbers of a DataArray, of which there must be @p expected, if that is known.
  template <typename T>
  std::vector<T> numbers(pugi::xml_node array, std::optional<double> expected) const;

  /// Those of the child of @p parent that has the @p name.
  std::vector<int> indices(pugi::xml_node parent, const char *name,
                           std::optional<double> expected = {}) const;

  const std::string path;
  Allowance &allowance;

private:
  pugi::xml_document document;
  Packing packing;
  std::string_view appended;
  bool appended_in_base64 = false;
};
} // namespace bmz::vtk
