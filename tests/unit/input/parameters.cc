#include "helpers.h"

#include <bmz/input/parameters.h>

using namespace bmz;
using namespace bmz::testing;

namespace
{
Parameters read(std::string_view text)
{
  Parameters parameters;
  parameters.read_text(text, "a.prm");
  return parameters;
}

::testing::AssertionResult file_refused(std::string_view text,
                                        std::initializer_list<std::string_view> words)
{
  return refuses([&] { read(text).settings(); }, words);
}
} // namespace

TEST(Prm, ReadsTheSyntaxOfDealII)
{
  const Parameters parameters = read("# A comment in C:\\\n"
                                     "subsection Equation # why\n"
                                     "  set Source = 1\n"
                                     "  set Source = x + \\ # first\n"
                                     "               y\n"
                                     "end\n"
                                     "subsection Output\n"
                                     "\tset Directory=run\\#1 – b\n"
                                     "end");
  EXPECT_EQ(parameters.text("Equation/Source"), "x + y");
  EXPECT_EQ(parameters.settings().equation.source.place, "a.prm:4: Equation/Source");
  EXPECT_EQ(parameters.settings().output.directory, "run#1 – b");
}

TEST(Prm, IgnoresEncodingLetterCaseAndSpacing)
{
  const Settings settings = read(windows_bytes(u"SUBSECTION method\n"
                                               u" Set\u00A0NAME\u00A0= RFB Nodal\n"
                                               u" set zoom  factor = \"5\"\n"
                                               u" set Bounds = \u22121, INF\n"
                                               u"End\n"))
                                .settings();
  EXPECT_EQ(settings.method.name, Method::rfb_nodal);
  EXPECT_EQ(settings.method.zoom_factor, 5);
  EXPECT_EQ(settings.method.low, -1);
}

TEST(Prm, NamesTheLineAndTheNearestName)
{
  EXPECT_TRUE(
      file_refused("subsection Equation\nset Velocty = 1\nend", {"a.prm:2", "'Velocity'?"}));
  EXPECT_TRUE(file_refused("\nsubsection Equations\nend", {"a.prm:2", "'Equation'?"}));
  EXPECT_TRUE(file_refused("subsection Method\nset Name = bzm\nend", {"a.prm:2", "'bmz'?"}));
  EXPECT_TRUE(file_refused("set Cells = 4", {"a.prm:1", "subsection Mesh"}));
  EXPECT_TRUE(file_refused("subsection Mesh\nset Dimension = 3\nend", {"outside"}));
}

TEST(Prm, RefusesBrokenStructure)
{
  EXPECT_TRUE(file_refused("\nsubsection Mesh\n", {"a.prm:2", "no 'end'"}));
  EXPECT_TRUE(file_refused("subsection Mesh\nsubsection Time\nend", {"a.prm:2", "'end'"}));
  EXPECT_TRUE(file_refused("end", {"a.prm:1", "closes no"}));
  EXPECT_TRUE(file_refused("Dimension = 2", {"a.prm:1", "set Key = value"}));
  EXPECT_TRUE(file_refused("set Dimension 2", {"a.prm:1", "set Key = value"}));
  EXPECT_TRUE(
      file_refused("set Output/Directory = a\\\nset Dimension = 3", {"a.prm:1", "continues"}));
  EXPECT_TRUE(file_refused("# A title\n# bmz parameters, format 2\n", {"format 2"}));
}

TEST(Prm, IncludesFilesRelativeToTheIncludingOne)
{
  const Folder folder;
  folder.write("common/mesh.prm", "set File = m.msh\nset Levels = 2\n");
  Parameters parameters;
  parameters.read_file(
      folder.write("a.prm", "subsection Mesh\ninclude common\\mesh.prm\nset Levels = 3\nend\n"));
  EXPECT_EQ(parameters.settings().mesh.file.text, folder.path + "/common/m.msh");
  EXPECT_EQ(parameters.settings().mesh.levels, 3U);

  EXPECT_TRUE(refuses([&] { parameters.read_file(folder.write("b.prm", "include b.prm")); },
                      {"b.prm:1", "limit"}));
  EXPECT_TRUE(refuses([&] { parameters.read_file(folder.write("c.prm", "\ninclude d.prm")); },
                      {"c.prm:2", "d.prm", "does not exist"}));
}

TEST(Prm, LimitsIncludesThatMultiply)
{
  const Folder folder;
  std::string path = folder.write("0", "");
  for (int level = 1; level < 15; ++level)
  {
    const std::string line = "include " + std::to_string(level - 1) + "\n";
    path = folder.write(std::to_string(level), std::string(line).append(line).append(line));
  }
  EXPECT_TRUE(refuses([&] { Parameters().read_file(path); }, {"more often", "limit"}));
}

TEST(Parameters, OverridesFindFilesInTheWorkingDirectoryFirst)
{
  const Folder folder;
  Parameters parameters;
  parameters.read_file(folder.write("case/a.prm", ""));
  folder.write("here.csv", "");
  const auto before = std::filesystem::current_path();
  std::filesystem::current_path(folder.path);
  parameters.set(" equation / tables = here.csv, there.csv");
  const std::vector<Entry> tables = parameters.settings().equation.tables;
  std::filesystem::current_path(before);
  ASSERT_EQ(tables.size(), 2U);
  EXPECT_EQ(tables[0].text, "here.csv");
  EXPECT_EQ(tables[1].text, folder.path + "/case/there.csv");

  EXPECT_TRUE(refuses([&] { parameters.set("Mesh/Cells"); }, {"--set", "Section/Key = value"}));
  EXPECT_TRUE(refuses([&] { parameters.set("Mehs/Cells = 2"); }, {"--set", "'Mesh'?"}));
}

TEST(Parameters, TheSavedFileRepeatsTheRun)
{
  const Folder folder;
  Parameters first, second;
  first.read_file(folder.write("a #1, b–c/a.prm", "subsection Boundary\n"
                                                  "  set Robin = top: 1, 2\n"
                                                  "  set Dirichlet = all: 0\n"
                                                  "end\n"
                                                  "set Mesh/File = m.msh\n"
                                                  "set Equation/Tables = u.csv, \"v;w.csv\"\n"));
  first.set("Output/Directory", "out\\");
  first.set("Equation/Source", "1 +\n x");
  second.read_file(folder.write("out/parameters.prm", first.saved_prm()));

  const Settings a = first.settings(), b = second.settings();
  EXPECT_EQ(b.mesh.file.text, a.mesh.file.text);
  ASSERT_EQ(b.equation.tables.size(), 2U);
  EXPECT_EQ(b.equation.tables[1].text, a.equation.tables[1].text);
  EXPECT_EQ(b.equation.source.text, a.equation.source.text);
  EXPECT_EQ(b.output.directory, "out\\");
  ASSERT_EQ(b.boundary.conditions.size(), 2U);
  EXPECT_EQ(b.boundary.conditions[0].first, ConditionKind::robin);
  EXPECT_EQ(second.saved_prm(), first.saved_prm());
}

TEST(Parameters, PrintsEveryDefault)
{
  const Parameters defaults, printed = read(defaults.documented_prm());
  const std::string markdown = Parameters::markdown();
  for (const std::string &key : Parameters::keys())
  {
    EXPECT_GT(printed.value(key).order, 0U) << key;
    EXPECT_EQ(printed.text(key), defaults.text(key));
    EXPECT_NE(markdown.find("| `" + key.substr(key.find('/') + 1) + "` |"), std::string::npos);
  }
}
