// bmz._core, which python/bmz/_core.pyi describes. Arrays come in as buffers and go out as bytes,
// so that one build serves every version of NumPy.

#include "arrays.h"
#include "recorder.h"
#include "startup.h"

#include <bmz/app/inspect.h>
#include <bmz/app/results.h>
#include <bmz/base/failure.h>
#include <bmz/base/interruption.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/input/declarations.h>
#include <bmz/readers/mesh_arrays.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstring>

namespace py = pybind11;

namespace bmz::python
{
namespace
{
/// Seconds between two looks for a signal, and that a step gets to end after one.
constexpr double look_interval = 0.1, grace = 0.5;

template <typename T>
std::vector<T> from_buffer(const py::buffer &buffer)
{
  const py::buffer_info info = buffer.request();
  const auto n_bytes = static_cast<std::size_t>(info.size * info.itemsize);
  if (info.ndim != 1 || (info.size > 1 && info.strides[0] != info.itemsize) ||
      n_bytes % sizeof(T) != 0)
    throw py::type_error("expected a flat and contiguous array");
  std::vector<T> values(n_bytes / sizeof(T));
  std::copy_n(static_cast<const char *>(info.ptr), n_bytes,
              reinterpret_cast<char *>(values.data()));
  return values;
}

template <typename T>
py::bytearray to_bytes(const std::vector<T> &values)
{
  return {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(T)};
}

/// Names from files need not be UTF-8.
py::object to_text(const std::string &text)
{
  return py::bytes(text).attr("decode")("utf-8", "replace");
}

[[noreturn]] void raise_error(const Failure &failure)
{
  const py::object type =
      py::module_::import("bmz.errors").attr(failure.bad_input ? "InputError" : "RunError");
  PyErr_SetObject(type.ptr(), to_text(failure.message).ptr());
  throw py::error_already_set();
}

class Run : public Recorder
{
public:
  Run(const std::optional<int> handle, py::object tick)
      : Recorder(handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD), tick(std::move(tick))
  {
    should_stop = [this]
    {
      look();
      return has_stopped = anywhere(interruption.has_value(), session.comm());
    };
  }

  /// Does the @p work without the interpreter's lock, and raises what it throws, or what has
  /// interrupted it.
  void call(const std::function<void()> &work)
  {
    std::optional<Failure> failure;
    has_stopped = false;
    {
      const py::gil_scoped_release release;
      last_look = MPI_Wtime();
      const bool is_alone = n_ranks(session.comm()) == 1;
      const InterruptionCheck check(
          [&]
          {
            look();
            if (interruption && is_alone && MPI_Wtime() > last_look + grace)
              throw RunError("interrupted.");
          });
      failure = attempt(work);
    }
    if (interruption)
      std::rethrow_exception(*std::exchange(interruption, std::nullopt));
    if (has_stopped)
    {
      PyErr_SetString(PyExc_KeyboardInterrupt, "another rank was interrupted");
      throw py::error_already_set();
    }
    if (failure)
      raise_error(*failure);
  }

  template <typename Work>
  auto get(const Work &work)
  {
    decltype(work()) result{};
    call([&] { result = work(); });
    return result;
  }

  /// That of the solution, or that of the next run.
  const UserMesh &mesh(const bool solved)
  {
    return solved ? session.solved_mesh() : session.mesh();
  }

private:
  void look()
  {
    if (interruption || MPI_Wtime() < last_look + look_interval)
      return;
    const py::gil_scoped_acquire acquire;
    try
    {
      if (PyErr_CheckSignals() != 0)
        throw py::error_already_set();
      tick(time, end_time);
    }
    catch (const py::error_already_set &)
    {
      interruption = std::current_exception();
    }
    last_look = MPI_Wtime();
  }

  py::object tick;
  double last_look = 0;
  std::optional<std::exception_ptr> interruption;
  bool has_stopped = false;
};

using Names = std::map<int, std::string>;
using Text = const std::string &;
using Buffer = const py::buffer &;

void set_mesh(Run &run, Buffer points, Buffer types, Buffer starts, Buffer items, Buffer groups,
              const Names &parts, const Names &regions)
{
  const MeshArrays arrays{from_buffer<Point>(points),
                          from_buffer<int>(types),
                          {from_buffer<int>(starts), from_buffer<int>(items)},
                          from_buffer<int>(groups),
                          parts,
                          regions};
  run.call(
      [&]
      {
        const auto plain = std::make_shared<PlainMesh>();
        collectively(run.session.comm(), [&] { *plain = make_plain_mesh(arrays); });
        run.session.set_mesh([plain] { return *plain; });
      });
}

void set_data(Run &run, Text name, const bool on_cells, const int n_components, Buffer values)
{
  MeshData data{name, std::max(n_components, 1), from_buffer<double>(values), ""};
  run.call([&] { run.session.set_data(std::move(data), on_cells); });
}

void set_flow(Run &run, Buffer times, Buffer flows, const py::dict &exchanges)
{
  GivenFlow flow{from_buffer<double>(times), from_buffer<double>(flows), {}};
  for (const auto &[name, values] : exchanges)
    flow.exchanges.emplace_back(name.cast<std::string>(),
                                from_buffer<double>(values.cast<py::buffer>()));
  run.call([&] { run.session.set_flow(std::move(flow)); });
}

py::tuple layout(Run &run, const bool solved)
{
  const UserMesh *mesh = run.get([&] { return &run.mesh(solved); });
  return py::make_tuple(mesh->dim(), mesh->n_cells(), mesh->box_shape());
}

py::bytearray points(Run &run)
{
  return to_bytes(run.get([&] { return run.mesh(false).points(); }));
}

py::tuple cells(Run &run)
{
  const CellGeometry geometry = run.get([&] { return cell_geometry(run.mesh(false).faces()); });
  return py::make_tuple(to_bytes(geometry.centers), to_bytes(geometry.volumes));
}

py::tuple faces(Run &run)
{
  const FaceMesh *mesh = run.get([&] { return &run.mesh(false).faces(); });
  const FaceGeometry geometry = run.get([&] { return face_geometry(*mesh); });
  return py::make_tuple(to_bytes(geometry.centers), to_bytes(geometry.areas),
                        to_bytes(mesh->owners), to_bytes(mesh->neighbors));
}

py::bytearray values_at(Run &run, Buffer places, Text species)
{
  const std::vector<Point> list = from_buffer<Point>(places);
  return to_bytes(
      run.get([&] { return run.session.values_at(list, run.session.species(species)); }));
}

py::bytearray vertex_values(Run &run, Text species)
{
  return to_bytes(run.get([&] { return run.session.vertex_values(run.session.species(species)); }));
}

py::bytearray cell_means(Run &run, Text species)
{
  return to_bytes(run.get([&] { return run.session.cell_means(run.session.species(species)); }));
}

void replace_means(Run &run, Buffer values, Text species)
{
  const std::vector<double> means = from_buffer<double>(values);
  run.call([&] { run.replace_means(means, species); });
}

py::dict history(Run &run)
{
  py::dict columns;
  for (const auto &[name, values] : *run.get([&] { return &run.history(); }))
    columns[to_text(name)] = to_bytes(values);
  return columns;
}

py::list fields(Run &run, const std::optional<unsigned> subdivisions)
{
  py::list pieces;
  for (Text text : run.get([&] { return field_texts(run.session, subdivisions); }))
    pieces.append(py::bytes(text));
  return pieces;
}

py::dict tables(Run &run, const bool of_walls)
{
  const auto make = [&]
  {
    const Notify notify = [&](const Notice &notice) { run.notices.push_back(notice); };
    return (of_walls ? wall_tables : line_tables)(run.session.solution(),
                                                  run.session.model().settings, notify);
  };
  py::dict texts;
  for (const auto &[name, text, outlines] : run.get(make))
    texts[to_text(name)] = py::make_tuple(to_text(text), outlines);
  return texts;
}

py::list take_notices(Run &run)
{
  py::list notices;
  for (const Notice &notice : std::exchange(run.notices, {}))
    notices.append(py::make_tuple(to_text(notice.text), notice.is_warning, notice.kind));
  return notices;
}

py::object inspect_mesh(Run &run, Text path)
{
  Log log(Log::Unseen{this_rank(run.session.comm()) == 0});
  run.call([&] { on_first_rank(run.session.comm(), [&] { inspect(path, log); }); });
  return to_text(log.unwritten());
}

void define_run(py::module_ &module)
{
  py::class_<Run> type(module, "Run");
  type.def(py::init<std::optional<int>, py::object>());
  type.def("ranks", [](Run &run)
           { return py::make_tuple(this_rank(run.session.comm()), n_ranks(run.session.comm())); });
  type.def("read",
           [](Run &run, Text path)
           {
             Session &session = run.session;
             run.call(
                 [&]
                 { collectively(session.comm(), [&] { session.parameters.read_file(path); }); });
           });
  type.def("set", [](Run &run, Text key, Text value)
           { run.call([&] { run.session.parameters.set(key, value); }); });
  type.def("get", [](Run &run, Text key)
           { return to_text(run.get([&] { return run.session.text(key); })); });
  type.def("saved_prm",
           [](Run &run) { return to_text(run.get([&] { return run.session.saved_prm(); })); });
  type.def("solve", [](Run &run) { run.call([&] { run.solve(); }); });
  type.def("solve_with_files",
           [](Run &run, const bool resume) { run.call([&] { run.solve_with_files(resume); }); });
  type.def("restart", [](Run &run) { run.call([&] { run.restart(); }); });
  type.def("advance", [](Run &run, const std::optional<double> time, const std::uint64_t most_steps)
           { run.call([&] { run.advance(time, most_steps); }); });
  type.def("clock",
           [](Run &run)
           {
             if (!run.session.has_run())
               return py::make_tuple(0.0, false);
             const Simulation *now = run.get([&] { return &run.session.simulation(); });
             return py::make_tuple(now->time(), now->finished());
           });
  type.def("summary", [](Run &run) { return to_text(run.get([&] { return run.summary(); })); });
  type.def("convergence", [](Run &run) { return run.get([&] { return run.convergence(); }); });
  type.def("set_mesh", set_mesh).def("set_data", set_data).def("set_flow", set_flow);
  type.def("layout", layout).def("points", points).def("cells", cells).def("faces", faces);
  type.def("values_at", values_at).def("cell_means", cell_means);
  type.def("vertex_values", vertex_values);
  type.def("replace_means", replace_means);
  type.def("history", history).def("fields", fields).def("tables", tables);
  type.def("take_notices", take_notices).def("inspect", inspect_mesh);
}
} // namespace
} // namespace bmz::python

PYBIND11_MODULE(_core, module)
{
  using namespace bmz::python;
  module.def("start_mpi",
             []
             {
               bool has_started = false;
               if (const auto failure = bmz::attempt([&] { has_started = start_mpi(); }))
                 raise_error(*failure);
               return has_started;
             });
  module.def("stop_mpi", stop_mpi);
  module.def("sections", bmz::section_names);
  define_run(module);
}
