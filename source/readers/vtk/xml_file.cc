#include "xml_file.h"

#include <bmz/input/text.h>

#include "numbers.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz::vtk
{
namespace
{
constexpr std::size_t npos = std::string_view::npos;

/// The text of an element. Comments and ParaView's InformationKey elements may split it, and only
/// then is it copied to @p joined.
std::string_view text_of(const pugi::xml_node element, std::string &joined)
{
  std::vector<std::string_view> parts;
  for (const pugi::xml_node child : element.children())
    if (child.type() == pugi::node_pcdata || child.type() == pugi::node_cdata)
      parts.emplace_back(child.value());
  if (parts.size() == 1)
    return parts[0];
  for (const std::string_view part : parts)
    joined.append(part).push_back(' ');
  return joined;
}
} // namespace

XmlFile::XmlFile(std::string_view content, std::string file_path, Allowance &allowance)
    : path(std::move(file_path)), allowance(allowance)
{
  constexpr std::string_view closing = "</VTKFile>";
  if (content.find("<VTKFile") == npos)
    fail(path, "the XML has no VTKFile element, so the file is cut off or is not a VTK file");
  if (content.rfind(closing) == npos)
    fail(path, "the file is cut off: it does not end with </VTKFile>");

  // Raw appended data are not XML, so the parser gets what comes before their mark.
  std::string head;
  if (const std::size_t tag = content.find("<AppendedData"); tag != npos)
    if (const std::size_t mark = content.find('_', content.find('>', tag)); mark != npos)
    {
      appended = content.substr(mark + 1);
      appended = appended.substr(0, appended.rfind("</AppendedData>"));
      head.append(content.substr(0, mark)).append("</AppendedData>").append(closing);
      content = head;
    }
  if (const pugi::xml_parse_result result =
          document.load_buffer(content.data(), content.size(),
                               pugi::parse_escapes | pugi::parse_cdata, pugi::encoding_utf8);
      !result)
  {
    const std::string_view before = content.substr(0, result.offset);
    fail(fmt::format("{}:{}", path, 1 + std::count(before.begin(), before.end(), '\n')),
         "the XML is damaged: " + lower_case(result.description()));
  }

  const pugi::xml_node root = document.child("VTKFile");
  const auto is_second = [&](const pugi::xml_attribute attribute, const std::string_view first,
                             const std::string_view second)
  {
    if (attribute && attribute.value() != first && attribute.value() != second)
      fail(path, fmt::format("the {} is {}, not {} or {}", attribute.name(),
                             shown(attribute.value()), first, second));
    return attribute.value() == second;
  };
  packing.big_endian = is_second(root.attribute("byte_order"), "LittleEndian", "BigEndian");
  packing.count_size = is_second(root.attribute("header_type"), "UInt32", "UInt64") ? 8 : 4;
  packing.compressor = root.attribute("compressor").value();
  appended_in_base64 = is_second(root.child("AppendedData").attribute("encoding"), "raw", "base64");
}

pugi::xml_node XmlFile::body() const
{
  const pugi::xml_node element = document.child("VTKFile").child(std::string(type()).c_str());
  if (!element)
    fail(path, fmt::format("the file's type is {}, but it has no such element", shown(type())));
  return element;
}

std::size_t XmlFile::count(const pugi::xml_node element, const char *const name,
                           const std::optional<std::size_t> fallback) const
{
  const std::string_view text = element.attribute(name).value();
  return text.empty() && fallback ? *fallback : to_count(text, path + ": " + name);
}

template <typename T>
std::vector<T> XmlFile::numbers(const pugi::xml_node array,
                                const std::optional<double> expected) const
{
  const std::string place =
      fmt::format("{}: the array {} in {}", path, shown(array.attribute("Name").value()),
                  array.parent().name());
  const auto approve = [&](const double n)
  {
    if (expected && n != *expected)
      fail(place, fmt::format("expected {:.0f} numbers, but it holds {:.15g}", *expected, n));
    if (n != std::floor(n))
      fail(place, "its bytes do not make whole numbers");
    if (!expected)
      allowance.spend(n, place);
  };
  if (expected == 0.0)
    return {};
  allowance.spend(expected.value_or(0), place);
  const std::optional<NumberType> type = number_type(array.attribute("type").value());
  if (!type)
    fail(place, fmt::format("{} is no type of numbers", shown(array.attribute("type").value())));

  const std::string format = lower_case(array.attribute("format").as_string("ascii"));
  std::string joined;
  std::string_view stored = text_of(array, joined);
  if (format == "ascii")
  {
    std::vector<T> values = take_numbers<T>(stored, npos, place);
    approve(double(values.size()));
    return values;
  }
  if (format == "appended")
    stored = appended.substr(std::min(count(array, "offset"), appended.size()));
  else if (format != "binary")
    fail(place, fmt::format("the format is {}, not ascii, binary or appended", shown(format)));
  const std::string bytes = unpack(
      stored, format == "binary" || appended_in_base64, packing,
      [&](const double n_bytes) { approve(n_bytes / double(type->size)); }, place);
  return from_bytes<T>(bytes, *type, packing.big_endian, place);
}

template std::vector<double> XmlFile::numbers(pugi::xml_node, std::optional<double>) const;

std::vector<int> XmlFile::indices(const pugi::xml_node parent, const char *const name,
                                  const std::optional<double> expected) const
{
  const pugi::xml_node array = parent.find_child_by_attribute("DataArray", "Name", name);
  if (!array && expected != 0.0)
    fail(path, fmt::format("the cells lack their array '{}'", name));
  return numbers<int>(array, expected);
}
} // namespace bmz::vtk
