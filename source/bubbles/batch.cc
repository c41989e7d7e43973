#include <bmz/bubbles/batch.h>
#include <bmz/bubbles/lanes.h>

#include "kernel.h"

#include <algorithm>
#include <cstdint>

namespace bmz
{
namespace
{
struct Task
{
  const Submesh &mesh;
  const Batch::Offsets &at;
  Batch::Stage stage;
  unsigned thin;
  double *data;
};

template <typename Number>
void run_in(const Task &task)
{
  auto *data = reinterpret_cast<Number *>(task.data);
  dispatch(task.mesh.element,
           [&](auto sizes)
           {
             using Sizes = decltype(sizes);
             if constexpr (Sizes::shape != Shape::tetrahedron)
               Kernel<Number, Sizes>(task.mesh, task.at, data).run(task.stage, task.thin);
           });
}

BMZ_COMPILE_FOR("avx2,fma") void run_in_4(const Task &task)
{
  run_in<Lanes4>(task);
}
BMZ_COMPILE_FOR("avx512f,fma") void run_in_8(const Task &task)
{
  run_in<Lanes8>(task);
}

constexpr std::size_t cache_line = 64 / sizeof(double);
} // namespace

Batch::Offsets::Offsets(const Submesh &submesh, const int n_parents, const bool with_mass,
                        const bool with_lift, const std::size_t slot)
    : n_parents(n_parents), with_mass(with_mass), with_lift(with_lift),
      layout(submesh.element, with_mass),
      n_local(submesh.element.n_functions + submesh.element.n_vertices),
      side_rows(submesh.half_patches.empty()
                    ? 0
                    : static_cast<int>(submesh.half_patches[0].support.size())),
      side_width(side_rows + submesh.element.bubbles_per_edge)
{
  const Element &e = submesh.element;
  const auto take = [this](const std::size_t count, const std::size_t each)
  {
    size += count * each;
    return size - count * each;
  };
  const int n_joined = static_cast<int>(submesh.half_patches.size());
  const bool extends = with_mass || with_lift;
  const auto take_factors = [&]
  {
    local = take(submesh.n_kinds, std::size_t(n_local) * n_local);
    upper = take(n_parents, submesh.upper.size());
  };
  if (!extends)
    take_factors();
  open = take(1, n_joined);
  traces = take(n_parents, std::size_t(e.n_skeleton) * submesh.n_boundary);
  neighbors = take(n_joined, std::size_t(side_rows) * side_width);
  result = take(n_parents, layout.size);
  lift_size = extends ? std::size_t(n_parents) * e.n_bubbles * submesh.n_unknowns : 0;
  lift = take(1, lift_size);
  int largest = std::max(Submesh::block_rows * (submesh.n_interior + submesh.n_kept + n_local),
                         e.n_functions * e.n_vertices * e.dim + submesh.n_kept);
  for (const std::vector<Patch> &patches : submesh.patches)
    for (const Patch &patch : patches)
      largest = std::max(largest, patch.n_unknowns * (patch.n_unknowns + e.bubbles_per_edge));
  scratch = take(1, largest);

  const auto take_slot = [&]
  {
    diffusion = take(3, 3);
    velocity = take(1, 3);
    reaction = take(1, 1);
    rounded_off = take(1, 3);
    form_weight = take(1, 1);
    load_weight = take(1, 1);
    finer = take(submesh.n_kinds, layout.size);
    if (extends)
      take_factors();
    schur = take(n_parents, std::size_t(submesh.n_kept) * submesh.n_kept);
    sides = take(n_joined, std::size_t(side_rows) * side_width);
  };
  shared_size = size;
  take_slot();
  slot_size = size - shared_size;
  size = shared_size + slot * slot_size;
  take_slot();
}

Batch::Batch(const Submesh &submesh, const int width, const int n_parents, const bool with_mass,
             const bool with_lift)
    : submesh(submesh), width(width), at(submesh, n_parents, with_mass, with_lift, 0)
{
  reserve_slots(1);
}

std::size_t Batch::lane_size(const Submesh &submesh)
{
  return Offsets(submesh, 1, true, true, 0).size;
}

void Batch::reserve_slots(const std::size_t n)
{
  select_slot(0);
  const std::size_t size = (at.size + (n - 1) * at.slot_size) * width + cache_line;
  if (size <= numbers.size())
    return;
  numbers = Vector(size + (n / 4) * at.slot_size * width);
  start =
      cache_line - reinterpret_cast<std::uintptr_t>(numbers.data()) / sizeof(double) % cache_line;
  std::fill_n(&numbers[start], at.shared_size * width, 0.0);
}

void Batch::select_slot(const std::size_t slot)
{
  at = Offsets(submesh, at.n_parents, at.with_mass, at.with_lift, slot);
}

void Batch::set(const int lane, const ReferenceCoefficients &subcell, const Level &level)
{
  const double *finer = level.matrices.data();
  const double finer_reaction = level.key.coefficients.reaction;
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j < 3; ++j)
      numbers[index(at.diffusion + std::size_t(3 * i + j), lane)] = subcell.diffusion[i][j];
    numbers[index(at.velocity + i, lane)] = subcell.velocity[i];
    numbers[index(at.rounded_off + i, lane)] =
        subcell.velocity[i] - level.key.coefficients.velocity[i];
  }
  numbers[index(at.reaction, lane)] = subcell.reaction;

  double *target = &numbers[index(at.finer, lane)];
  const std::size_t step = width;
  const int size = at.layout.size;
  for (int i = 0; i < submesh.n_kinds * size; ++i)
    target[i * step] = finer[i];
  if (at.with_mass && subcell.reaction != finer_reaction)
    for (int first = 0; first < submesh.n_kinds * size; first += size)
      for (int i = first; i < first + at.layout.sides; ++i)
        target[i * step] += (subcell.reaction - finer_reaction) * finer[at.layout.mass + i];
}

void Batch::weigh(const int lane, const double scale, const double volume)
{
  numbers[index(at.form_weight, lane)] = scale;
  numbers[index(at.load_weight, lane)] = volume;
}

const double *Batch::side_equations(const int lane, const int side) const
{
  return &numbers[index(at.sides + std::size_t(side) * at.side_rows * at.side_width, lane)];
}

void Batch::join(const int lane, const int side, const Side &neighbor)
{
  const std::size_t n = at.side_rows;
  const std::size_t row = at.side_width;
  const std::size_t step = width;
  double *target = &numbers[index(at.neighbors + side * n * row, lane)];
  double outflow = 0;
  if (neighbor.equations == nullptr)
  {
    for (std::size_t i = 0; i < n * row; ++i)
      target[i * step] = 0;
    for (int d = 0; d < submesh.element.dim; ++d)
      outflow += numbers[index(at.velocity + d, lane)] * submesh.element.cell.normals[side][d];
  }
  else if (!neighbor.reversed)
    for (std::size_t i = 0; i < n * row; ++i)
      target[i * step] = neighbor.equations[i * step];
  else
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < row; ++j)
        target[(i * row + j) * step] =
            neighbor.equations[((n - 1 - i) * row + (j < n ? n - 1 - j : row - 1 - j + n)) * step];
  numbers[index(at.open + side, lane)] =
      numbers[index(at.form_weight, lane)] * std::abs(outflow) / 2;
}

void Batch::set_trace(const int lane, const int parent, const int function,
                      const std::vector<double> &values)
{
  const std::size_t first =
      at.traces + std::size_t(parent * submesh.element.n_skeleton + function) * submesh.n_boundary;
  for (std::size_t i = 0; i < values.size(); ++i)
    numbers[index(first + submesh.traces[function].support[i], lane)] = values[i];
}

std::vector<double> Batch::copy(const std::size_t first, const std::size_t count,
                                const int lane) const
{
  std::vector<double> result(count);
  const double *source = &numbers[index(first, lane)];
  for (std::size_t i = 0; i < count; ++i)
    result[i] = source[i * width];
  return result;
}

std::vector<double> Batch::level(const int lane) const
{
  return copy(at.result, at.lift - at.result, lane);
}

std::vector<double> Batch::lift(const int lane) const
{
  return copy(at.lift, at.lift_size, lane);
}

void Batch::run(const Stage stage, const unsigned thin)
{
  const Task task{submesh, at, stage, thin, &numbers[start]};
  switch (width)
  {
  case 8:
    return run_in_8(task);
  case 4:
    return run_in_4(task);
  case 2:
    return run_in<Lanes2>(task);
  default:
    return run_in<double>(task);
  }
}
} // namespace bmz
