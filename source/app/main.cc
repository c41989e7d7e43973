// The program links neither deal.II nor MPI, and loads the solver as a module when there is
// something to solve. deal.II brings hundreds of libraries, which would make --help take half a
// second, and would start their threads before main() could limit them.

#include <bmz/app/options.h>
#include <bmz/base/environment.h>
#include <bmz/input/parameters.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <dlfcn.h>

#include <iostream>
#include <sstream>

namespace
{
/// Under mpirun, all ranks but the first leave in silence and with success: a failure of theirs
/// would make mpirun end the first before it has spoken.
bool speaks()
{
  return bmz::launcher_rank().value_or(0) == 0;
}

int print(const std::string &text)
{
  if (speaks())
    std::cout << text << std::flush;
  return std::cout ? bmz::success : bmz::failed_run;
}

int refuse(const std::string &fault)
{
  if (!speaks())
    return bmz::success;
  std::cerr << "bmz: error: " << fault << ". See bmz --help.\n";
  return bmz::bad_input;
}

/// The loader looks up each symbol of a library in all those that it loads along with it. Taking
/// deal.II's one at a time halves the time to start. One that fails here is left to the module.
void preload_libraries()
{
  std::istringstream names(BMZ_PRELOAD);
  for (std::string name; names >> name;)
    dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL);
}

int solve(const bmz::Options &options, char **argv)
{
  bmz::restart_with_tuned_allocator(argv);
  bmz::prepare_environment();
  preload_libraries();
  void *const module = dlopen(BMZ_DRIVER, RTLD_LAZY | RTLD_GLOBAL);
  void *const entry = module != nullptr ? dlsym(module, "bmz_drive") : nullptr;
  if (entry == nullptr)
    throw std::runtime_error(std::string("cannot load the solver: ") + dlerror());
  return reinterpret_cast<decltype(&bmz_drive)>(entry)(options);
}

int obey(const int argc, char **argv)
{
  bmz::Options options;
  bool print_parameters = false;
  bool print_manual = false;

  CLI::App app(
      "Solves advection-diffusion-reaction problems by finite elements with patch bubbles.\n",
      "bmz");
  app.add_option("FILE.prm", options.file, "The problem")->type_name("");
  app.add_option("--set", options.assignments, "Override a parameter; may be repeated")
      ->option_text("\"Section/Key = value\"")
      ->allow_extra_args(false);
  app.add_flag("--resume", options.resume, "Go on from the last checkpoint");
  app.add_flag("--validate", options.validate,
               "Read the file, the expressions and the mesh, then stop");
  app.add_flag("--inspect", options.inspect,
               "Take FILE as a mesh: list what it holds, and write a .prm file to start from");
  app.add_flag("--brief", options.brief, "Show only what is the same in every run of the problem");
  app.add_flag("--print-parameters", print_parameters,
               "Print every parameter, with its default and its meaning");
  app.add_flag("--print-manual", print_manual, "Print the same as a page of Markdown");
  app.set_version_flag("--version", "bmz " BMZ_VERSION " (deal.II " BMZ_DEAL_II_VERSION ")");
  app.footer("Examples:\n"
             "  bmz flow.prm\n"
             "  mpirun -np 4 bmz flow.prm --set \"Mesh/Cells = 100, 100\"\n\n"
             "The exit status is 0 on success, 2 for bad input and 1 for a run that failed.");
  try
  {
    app.parse(argc, argv);
  }
  catch (const CLI::CallForHelp &)
  {
    return print(app.help());
  }
  catch (const CLI::CallForVersion &version)
  {
    return print(version.what() + std::string("\n"));
  }
  catch (const CLI::ParseError &error)
  {
    return refuse(error.what());
  }

  if (print_parameters)
    return print(bmz::Parameters().documented_prm());
  if (print_manual)
    return print(bmz::Parameters::markdown());
  if (options.file.empty())
    return refuse(options.inspect ? "no mesh file was given" : "no parameter file was given");
  if (options.inspect && (options.resume || options.validate || !options.assignments.empty()))
    return refuse("--inspect takes a mesh file, and no --resume, --validate or --set");
  return solve(options, argv);
}
} // namespace

int main(int argc, char **argv)
{
  try
  {
    return obey(argc, argv);
  }
  catch (const std::exception &error)
  {
    std::cerr << "bmz: error: " << error.what() << '\n';
    return bmz::failed_run;
  }
}
