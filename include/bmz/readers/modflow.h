#pragma once

#include <bmz/input/entry.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// Whether @p path is a name file such as mfsim.nam, a folder that holds mfsim.nam, or a .grb file.
bool is_modflow_model(const std::string &path);

/// Reads a finished flow model of MODFLOW 6, in three dimensions and in map coordinates. Each
/// active cell is a prism of its full thickness, with points of its own. Throws InputError.
Case read_modflow(const Entry &file, const TimeChoice &times);

/// Where the cells of read_modflow() stand in the model's arrays.
struct ModflowLayout
{
  enum class Kind : std::uint8_t
  {
    dis,
    disv,
    disu
  };
  Kind kind = Kind::dis;
  /// DISV has one row, and DISU one layer of one row.
  int n_layers = 1, n_rows = 1, n_columns = 1;
  /// For each active cell, in rising order: its index in an array of all layers.
  std::vector<int> nodes;

  int layer_size() const { return n_rows * n_columns; }
  int n_nodes() const { return n_layers * layer_size(); }
  int n_cells() const { return static_cast<int>(nodes.size()); }
  /// The layer, row and column of a @p node, counted from 1.
  std::array<int, 3> indices(const int node) const
  {
    return {node / layer_size() + 1, node % layer_size() / n_columns + 1, node % n_columns + 1};
  }
  /// Such as "layer 2, row 3, column 4".
  std::string describe(int node) const;
};

ModflowLayout read_modflow_layout(const Entry &file);

/// Adds the variable @p name to a @p mesh of read_modflow(). The @p sources are numbers or paths:
/// one for each layer, or one for all. A file holds a free-format text array, binary arrays like
/// those of a head file, or a package's input with an array of that name. Throws InputError, which
/// begins with @p place.
void add_modflow_array(const std::string &name, const std::vector<std::string> &sources,
                       const std::string &place, const ModflowLayout &layout, FaceMesh &mesh);

/// The bytes of one @p time in a concentration file, which has it as step @p number, from 1, of the
/// first period. There is one of the @p values for each cell, and NaN marks a dry one.
std::string modflow_concentrations(const ModflowLayout &layout, int number, double time,
                                   const std::vector<double> &values);
} // namespace bmz
