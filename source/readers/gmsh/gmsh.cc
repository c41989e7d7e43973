// The layouts of MSH 2.2 and 4.1, as the Gmsh manual gives them.

#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/readers/gmsh.h>

#include "msh_content.h"
#include <bmz/mesh/omissions.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
constexpr std::size_t most_groups_per_entity = 1000;

struct Entity
{
  std::vector<int> groups;
  /// If it is a piece of a partitioned mesh's cells.
  int partition = 0;
  bool has_elements = false;
};
/// By dimension and tag.
using Entities = std::map<std::pair<int, int>, Entity>;

/// Returns the major version.
int read_format(MshScanner &in)
{
  const double version = in.text_real();
  const int binary = in.text_integer();
  const int data_size = in.text_integer();
  const bool version_2 = version >= 2 && version < 3;
  if (!version_2 && version != 4.1)
    in.fail(fmt::format("the format MSH {} is not supported. Save the mesh as MSH 4.1 or 2.2.",
                        version));
  if (binary != 0 && version_2 && data_size != 8)
    in.fail(fmt::format("the data size is {}, not 8.", data_size));
  // In version 2 the data size is that of a real, and tags have 4 bytes.
  if (binary != 0)
    in.start_binary(version_2 ? 4 : data_size);
  return version_2 ? 2 : 4;
}

/// A negative tag means the group with the entity reversed, and 0 means none.
void add_group(const int tag, std::vector<int> &groups)
{
  if (tag != 0 && tag != std::numeric_limits<int>::min())
    groups.push_back(std::abs(tag));
}

void skip_integers(MshScanner &in, const std::uint64_t n)
{
  for (std::size_t k = in.count(n); k > 0; --k)
    in.integer();
}

void skip_reals(MshScanner &in, const int n)
{
  for (int k = 0; k < n; ++k)
    in.real();
}

void read_nodes_2(MshScanner &in, MshContent &content, const bool parametric)
{
  std::size_t n = in.count(in.text_integer());
  for (in.end_line(); n > 0; --n)
  {
    content.read_node(in.size());
    if (parametric)
    {
      const int dim = in.integer();
      in.integer();
      skip_reals(in, dim == 1 || dim == 2 ? dim : 0);
    }
  }
  content.index_nodes();
}

[[noreturn]] void refuse_split(const MshScanner &in, const std::string &share)
{
  in.fail(fmt::format("the file holds only {} of a partitioned mesh. Save the whole mesh in one "
                      "file, without -part_split (Mesh.PartitionSplitMeshFiles = 0): bmz shares it "
                      "among the ranks by itself.",
                      share));
}

void read_elements_2(MshScanner &in, MshContent &content)
{
  // Text gives the type and the number of tags for each element, binary data for a run of them.
  int type = 0;
  std::size_t n_tags = 0;
  std::size_t run = 0;
  std::vector<int> groups;
  // Those of the elements of each dimension.
  std::array<std::set<int>, 4> owners;
  std::size_t n = in.count(in.text_integer());
  for (in.end_line(); n > 0; --n, --run)
  {
    while (in.binary() && run == 0)
    {
      type = in.integer();
      run = in.count(in.integer());
      n_tags = in.count(in.integer());
    }
    const std::uint64_t tag = in.size();
    if (!in.binary())
    {
      type = in.integer();
      n_tags = in.count(in.integer());
      run = 1;
    }
    groups.clear();
    // The group, the entity, the number of partitions, and those, of which the first owns it.
    std::array<int, 4> tags{};
    for (std::size_t k = 0; k < n_tags; ++k)
      if (const int value = in.integer(); k < tags.size())
        tags[k] = value;
    add_group(tags[0], groups);
    owners[content.read_element(tag, type, tags[1], groups)].insert(tags[2] > 0 ? tags[3] : 0);
  }
  const std::set<int> &partitions = owners[owners[3].empty() ? 2 : 3];
  // This version does not say how many partitions there are, but Gmsh marks none in a mesh of one.
  if (partitions.size() == 1 && *partitions.begin() > 0)
    refuse_split(in, fmt::format("partition {}", *partitions.begin()));
}

void read_entities(MshScanner &in, Entities &entities, const bool partitioned)
{
  in.end_line();
  std::uint64_t n_partitions = 0;
  // Those that have cells here, and those that other entities speak of.
  std::set<int> partitions, mentioned;
  if (partitioned)
  {
    n_partitions = in.size();
    skip_integers(in, 2 * in.count(in.size())); // The ghost entities.
  }
  std::array<std::size_t, 4> counts{};
  for (std::size_t &count : counts)
    count = in.count(in.size());
  const int top = counts[3] > 0 ? 3 : 2;
  for (int dim = 0; dim < 4; ++dim)
    for (std::size_t n = counts[dim]; n > 0; --n)
    {
      Entity &entity = entities[{dim, in.integer()}] = {};
      std::vector<int> &groups = entity.groups;
      int parent_dim = dim;
      if (partitioned)
      {
        parent_dim = in.integer();
        in.integer();
        for (std::size_t k = in.count(in.size()); k > 0; --k)
        {
          const int partition = in.integer();
          const bool has_cells = dim == top && parent_dim == top;
          (has_cells ? partitions : mentioned).insert(partition);
          entity.partition = has_cells ? partition : 0;
        }
      }
      skip_reals(in, dim == 0 ? 3 : 6); // The bounding box.
      for (std::size_t k = in.count(in.size()); k > 0; --k)
        add_group(in.integer(), groups);
      if (groups.size() > most_groups_per_entity)
        in.fail(
            fmt::format("an entity lies in more than {} physical groups.", most_groups_per_entity));
      if (dim > 0)
        skip_integers(in, in.size()); // The bounding entities.
      // A border between two partitions has the groups of the entity that it lies in.
      if (parent_dim != dim)
        groups.clear();
    }
  // Among many, a partition may be empty, but then no entity speaks of it.
  if ((partitions.size() == 1 && n_partitions > 1) ||
      !std::includes(partitions.begin(), partitions.end(), mentioned.begin(), mentioned.end()))
    refuse_split(in, fmt::format("{} of the {} partitions", partitions.size(), n_partitions));
}

/// Reads the head of $Nodes or $Elements, and returns the number of blocks.
std::size_t read_head_4(MshScanner &in)
{
  in.end_line();
  const std::size_t n_blocks = in.count(in.size());
  in.count(in.size());
  in.size(); // The least and the greatest tag.
  in.size();
  return n_blocks;
}

void read_nodes_4(MshScanner &in, MshContent &content)
{
  for (std::size_t n_blocks = read_head_4(in); n_blocks > 0; --n_blocks)
  {
    const int dim = in.integer();
    in.integer();
    const bool parametric = in.integer() != 0;
    std::vector<std::uint64_t> tags;
    for (std::size_t n = in.count(in.size()); n > 0; --n)
      tags.push_back(in.size());
    for (const std::uint64_t tag : tags)
    {
      content.read_node(tag);
      skip_reals(in, parametric ? dim : 0);
    }
  }
  content.index_nodes();
}

void read_elements_4(MshScanner &in, MshContent &content, Entities &entities)
{
  for (std::size_t n_blocks = read_head_4(in); n_blocks > 0; --n_blocks)
  {
    const int dim = in.integer();
    const int entity = in.integer();
    Entity &known = entities[{dim, entity}];
    known.has_elements = true;
    const int type = in.integer();
    for (std::size_t n = in.count(in.size()); n > 0; --n)
      content.read_element(in.size(), type, entity, known.groups);
  }
}

/// Later versions of Gmsh list the entities of all partitions in each file. Where there are
/// physical groups, only the entities in them need have elements.
void check_partitions(const MshScanner &in, const Entities &entities)
{
  const bool any_group = std::any_of(entities.begin(), entities.end(),
                                     [](const auto &pair) { return !pair.second.groups.empty(); });
  std::set<int> listed, filled;
  for (const auto &[key, entity] : entities)
    if (entity.partition > 0 && (!any_group || !entity.groups.empty()))
    {
      listed.insert(entity.partition);
      if (entity.has_elements)
        filled.insert(entity.partition);
    }
  if (filled.size() == 1 && listed.size() > 1)
    refuse_split(in, fmt::format("1 of the {} partitions", listed.size()));
}

/// Version 2 has this section as text in binary files too.
void read_periodic(MshScanner &in, MshContent &content, const int version)
{
  const auto integer = [&] { return version == 2 ? in.text_integer() : in.integer(); };
  const auto size = [&]
  { return version == 2 ? in.count(in.text_integer()) : in.count(in.size()); };
  in.end_line();
  for (std::size_t n = size(); n > 0; --n)
  {
    const int dim = integer();
    const int copy = integer();
    const int original = integer();
    content.add_periodic_pair(dim, original, copy);
    constexpr std::size_t n_affine = 16;
    for (std::size_t k = version != 2 ? size() : in.take_word("Affine") ? n_affine : 0; k > 0; --k)
      version == 2 ? in.text_real() : in.real();
    for (std::size_t k = 2 * size(); k > 0; --k)
      if (version == 2)
        in.word();
      else
        in.size();
  }
}

PlainMesh parse_sections(const std::string_view bytes, const std::string &name)
{
  MshScanner in(bytes, name);
  MshContent content(in, name);
  Entities entities;
  int version = 0;
  std::set<std::string> skipped;
  for (std::string_view section; !(section = in.open_section()).empty();)
  {
    const bool known = version > 0;
    if (section == "MeshFormat")
      version = read_format(in);
    else if (known && section == "PhysicalNames")
      content.read_physical_names();
    else if (known && section == "NodeData")
      content.read_data(MshContent::Carrier::nodes);
    else if (known && section == "ElementData")
      content.read_data(MshContent::Carrier::elements);
    else if (known && section == "ElementNodeData")
    {
      content.note_data_on_elements_nodes();
      in.skip_section();
      continue;
    }
    else if (known && section == "Periodic")
      read_periodic(in, content, version);
    else if (version == 2 && (section == "Nodes" || section == "ParametricNodes"))
      read_nodes_2(in, content, section != "Nodes");
    else if (version == 2 && section == "Elements")
      read_elements_2(in, content);
    else if (version == 4 && (section == "Entities" || section == "PartitionedEntities"))
      read_entities(in, entities, section != "Entities");
    else if (version == 4 && section == "Nodes")
      read_nodes_4(in, content);
    else if (version == 4 && section == "Elements")
    {
      read_elements_4(in, content, entities);
      check_partitions(in, entities);
    }
    else
    {
      skipped.insert('$' + std::string(section));
      in.skip_section();
      continue;
    }
    in.close_section();
  }
  PlainMesh mesh = content.finish();
  note_names("These sections of the file are left out", skipped, mesh.notes);
  return mesh;
}
} // namespace

PlainMesh parse_gmsh(const std::string_view content, const std::string &name)
{
  // Binary files begin with '$', so what has a byte-order mark or is in UTF-16 is text.
  const bool encoded =
      content.size() > 1 && (content[0] == '\xef' || content[0] == '\xff' || content[0] == '\xfe' ||
                             content[0] == 0 || content[1] == 0);
  const std::string decoded = encoded ? decode_text(content, name) : "";
  const std::string_view bytes = encoded ? decoded : content;
  if (bytes.find("$MeshFormat") == std::string_view::npos)
    throw InputError(name +
                     (bytes.empty() ? ": the file is empty" : ": the file has no $MeshFormat") +
                     ", so it is not a Gmsh mesh in the format MSH 4.1 or 2.2. "
                     "`gmsh -2 FILE.geo` makes one.");
  return parse_sections(bytes, name);
}
} // namespace bmz
