#pragma once

#include "../../fuzz/use_case.h"

#include <fmt/format.h>

#include <algorithm>

namespace bmz::samples
{
/// An OpenFOAM case on a box of unit cubes, whose points may then be moved.
struct FoamBox
{
  std::array<int, 3> n = {2, 2, 2};
  std::array<std::string, 6> names = {"left", "right", "bottom", "top", "back", "front"};
  /// What follows "type" for each side.
  std::array<std::string, 6> types = {"patch", "patch", "wall", "wall", "symmetry", "symmetry"};
  std::function<Point(const Point &)> move = [](const Point &p) { return p; };
  /// Whether the side y = 0 collapses to a line.
  bool has_axis = false;
  Point velocity = {2, 0, 0};
  std::string time = "1";
  /// The bytes of a binary number, or 0 for text.
  int label_width = 0, scalar_width = 0;
  bool tells_widths = true;

  std::string header(const std::string &kind) const
  {
    const std::string arch =
        fmt::format("arch \"LSB;label={};scalar={}\";", 8 * label_width, 8 * scalar_width);
    return fmt::format("/* a */ FoamFile {{ format {}; {} class {}; }} // b\n",
                       label_width > 0 ? "binary" : "ascii",
                       label_width > 0 && tells_widths ? arch : "", kind);
  }

  template <typename Narrow, typename Wide, typename T>
  static std::string list(const std::vector<T> &values, const int width, const std::size_t group)
  {
    std::string text = fmt::format("{}\n(", values.size() / group);
    for (std::size_t i = 0; i < values.size(); ++i)
      if (const Narrow narrow = values[i]; width == 4)
        text.append(reinterpret_cast<const char *>(&narrow), 4);
      else if (const Wide wide = values[i]; width == 8)
        text.append(reinterpret_cast<const char *>(&wide), 8);
      else
        text += fmt::format("{}{}{} ", group > 1 && i % group == 0 ? "(" : "", values[i],
                            group > 1 && (i + 1) % group == 0 ? ")" : "");
    return text + ")\n";
  }
  std::string labels(const std::vector<int> &values) const
  {
    return list<std::int32_t, std::int64_t>(values, label_width, 1);
  }
  std::string scalars(const std::vector<double> &values, const std::size_t group = 1) const
  {
    return list<float, double>(values, scalar_width, group);
  }

  using Index = std::array<int, 3>;
  static std::vector<Index> indices(const Index &size)
  {
    std::vector<Index> all(size[0] * size[1] * size[2]);
    for (int i = 0; i < static_cast<int>(all.size()); ++i)
      all[i] = {i % size[0], i / size[0] % size[1], i / size[0] / size[1]};
    return all;
  }

  /// The mesh, a zone of the first cell, and phi and U.
  CaseFiles files(const std::string &folder = "") const
  {
    std::vector<Point> points;
    std::vector<double> coordinates, flows;
    for (const Index &i : indices({n[0] + 1, n[1] + 1, n[2] + 1}))
    {
      points.push_back(move({1.0 * i[0], 1.0 * i[1], 1.0 * i[2]}));
      coordinates.insert(coordinates.end(), points.back().begin(), points.back().end());
    }
    const auto cell = [&](const Index &i) { return i[0] + n[0] * (i[1] + n[1] * i[2]); };
    IndexLists faces;
    std::vector<int> owners, neighbors;
    const auto add_face = [&](const Index &owner, const int d, const int side)
    {
      std::vector<int> ring;
      for (const int k : side == 1 ? std::array{0, 1, 3, 2} : std::array{0, 2, 3, 1})
      {
        Index i = owner;
        i[d] += side;
        i[(d + 1) % 3] += k % 2;
        i[(d + 2) % 3] += k / 2;
        const int p = i[0] + (n[0] + 1) * (i[1] + (n[1] + 1) * (has_axis && i[1] == 0 ? 0 : i[2]));
        if (std::count(ring.begin(), ring.end(), p) == 0)
          ring.push_back(p);
      }
      if (ring.size() < 3)
        return;
      flows.push_back(0);
      for (std::size_t k = 0; k < ring.size(); ++k)
        flows.back() +=
            dot(velocity, cross(points[ring[k]], points[ring[(k + 1) % ring.size()]])) / 2;
      faces.add(ring);
      owners.push_back(cell(owner));
    };
    for (const Index &i : indices(n))
      for (int d = 0; d < 3; ++d)
        if (Index next = i; ++next[d] < n[d])
        {
          add_face(i, d, 1);
          neighbors.push_back(cell(next));
        }

    const std::string u = fmt::format("uniform ({})", fmt::join(velocity, " "));
    std::string boundary, patch_velocities;
    std::string phi =
        "internalField nonuniform List<scalar> " + scalars(flows) + "; boundaryField {";
    for (int s = 0; s < 6; ++s)
    {
      const int start = faces.size();
      flows.clear();
      for (const Index &i : indices(n))
        if (i[s / 2] == (s % 2) * (n[s / 2] - 1))
          add_face(i, s / 2, s % 2);
      boundary += fmt::format("{} {{ type {}; nFaces {}; startFace {}; }}\n", names[s], types[s],
                              faces.size() - start, start);
      phi +=
          names[s] + " { type calculated; value nonuniform List<scalar> " + scalars(flows) + ";}";
      patch_velocities +=
          names[s] + (types[s] == "wall" ? " { type noSlip; }" : " { type zeroGradient; }");
    }
    std::string rings = fmt::format("{}(", faces.size());
    for (int f = 0; f < faces.size(); ++f)
      rings += fmt::format("{}({}) ", faces[f].size(), fmt::join(faces[f], " "));

    const std::string mesh = folder + "constant/polyMesh/";
    return {{mesh + "points", header("vectorField") + scalars(coordinates, 3)},
            {mesh + "faces", label_width > 0 ? header("faceCompactList") + labels(faces.starts) +
                                                   labels(faces.items)
                                             : header("faceList") + rings + ')'},
            {mesh + "owner", header("labelList") + labels(owners)},
            {mesh + "neighbour", header("labelList") + labels(neighbors)},
            {mesh + "boundary", header("polyBoundaryMesh") + "6(" + boundary + ')'},
            {mesh + "cellZones",
             header("regIOobject") + "1(corner { cellLabels List<label> " + labels({0}) + "; })"},
            {folder + time + "/phi",
             header("surfaceScalarField") + "dimensions [0 3 -1 0 0 0 0];" + phi + '}'},
            {folder + time + "/U", header("volVectorField") + "internalField " + u +
                                       "; boundaryField {" + patch_velocities + '}'}};
  }

  /// The same box twice along x, on two processors.
  CaseFiles decomposed_files() const
  {
    CaseFiles all;
    for (const int rank : {0, 1})
    {
      FoamBox half = *this;
      half.move = [&](const Point &p) { return move(sum(p, {1.0 * rank * n[0], 0, 0})); };
      half.names[1 - rank] = "between";
      half.types[1 - rank] = fmt::format("processor; neighbProcNo {}", 1 - rank);
      all.merge(half.files(fmt::format("processor{}/", rank)));
    }
    return all;
  }
};
} // namespace bmz::samples
