#include "folder.h"

#include <bmz/error.h>
#include <bmz/output/directory.h>
#include <bmz/output/history.h>
#include <bmz/output/lines.h>
#include <bmz/output/names.h>

#include <sys/resource.h>

#include <csignal>

namespace bmz
{
namespace
{
using Names = std::set<std::string>;
using Files = InFolder;
using Directory = InFolder;

/// While it lives, no file can grow beyond a size.
class FullDisk
{
public:
  explicit FullDisk(const rlim_t bytes)
  {
    std::signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    const rlimit limit = {bytes, before.rlim_max};
    setrlimit(RLIMIT_FSIZE, &limit);
  }
  ~FullDisk() { setrlimit(RLIMIT_FSIZE, &before); }

private:
  rlimit before = {};
};

TEST_F(Files, AFailedWriteKeepsTheOldFile)
{
  write_file(folder / "a", "old");
  EXPECT_THROW((FullDisk(10), write_file(folder / "a", std::string(20, 'x'))), RunError);
  EXPECT_EQ(get("a"), "old");
  EXPECT_EQ(listing(), Names{"a"});
}

TEST_F(Files, AFailedAppendLeavesNoPartOfItsRow)
{
  File file(folder / "a");
  file.append("1,2\n");
  EXPECT_THROW((FullDisk(8), file.append("3,4.56789\n")), RunError);
  EXPECT_EQ(get("a"), "1,2\n");
}

TEST_F(Files, TheHistoryGoesBackToATimeAndDropsACutRow)
{
  put("h", "time,u\n0,1\n0.5,2\n1,3\n");
  History(folder / "h", 0.5).append({{"time", 1}, {"u", 4}});
  EXPECT_EQ(get("h"), "time,u\n0,1\n0.5,2\n1,4\n");

  put("h", "time,u\n0,1\n0.5,2.2");
  EXPECT_EQ(History(folder / "h", 0.5).last_time(), 0.0);
  EXPECT_EQ(get("h"), "time,u\n0,1\n");
}

TEST_F(Files, TheHistoryMatchesColumnsByName)
{
  put("h", "time,\"a,b\",c\n0,1,2\n");
  History(folder / "h", 0).append({{"time", 1}, {"d", 5}, {"a,b", 3}});
  EXPECT_EQ(get("h"), "time,\"a,b\",c,d\n0,1,2,nan\n1,3,nan,5\n");
}

TEST(Csv, NamesStayText)
{
  EXPECT_EQ(csv_field("inlet"), "inlet");
  EXPECT_EQ(csv_field("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(csv_field("a;=1\n=2"), "a =1 =2");
  for (const std::string formula : {"=1+1", "+1", "-1", "@SUM(A1)", " =1"})
    EXPECT_EQ(csv_field(formula), "'" + formula);
}

TEST(Csv, ALineHasBothEndsAndMarksWhatIsOutside)
{
  const SampleLine line = {"l", {1, 1, 0}, {7, 9, 0}, 3};
  EXPECT_EQ(line_table(line, 2, {}, {{0.25, std::nullopt, 2.0}}),
            "distance,x,y,u\n0,1,1,0.25\n5,4,5,nan\n10,7,9,2\n");
}

TEST(FileNames, OnlyOursAreRecognized)
{
  EXPECT_EQ(files::step_of(files::field(123456, true)), 123456U);
  EXPECT_EQ(files::step_of(files::field_piece(7, 12)), 7U);
  for (const char *name : {"solution-.vtu", "solution-1.vtu.bak", "solution-1.x.vtu", "line-.csv"})
    EXPECT_FALSE(files::opening_of(name)) << name;
  EXPECT_EQ(files::line("../a%"), "line-..%2Fa%25.csv");
}

const std::string xml(files::series.opening);

TEST_F(Directory, AnEarlierRunGoesAndOtherFilesStay)
{
  put("summary.json", std::string(files::summary.opening));
  put("solution-00003.0001.vtu", xml);
  put("solution-00004.vtu.part", "");
  put("checkpoint.bmz" + files::new_tag() + ".part", "");
  put("checkpoint.bmz.mine.part", "");
  put("line-old.csv", "distance,x,y,u\n");
  put("line-measured.csv", "s,T\n");
  put("line-copy.csv", "distance,x,y,u\n");
  put("solution-2024.vtu", xml);
  put("notes.txt", "mine");
  Tidying tidying;
  tidying.earlier_tables = {"line-old.csv", "line-measured.csv"};
  EXPECT_FALSE(OutputDirectory(folder).tidy(tidying));
  EXPECT_EQ(listing(), (Names{"checkpoint.bmz.mine.part", "line-copy.csv", "line-measured.csv",
                              "notes.txt", "solution-2024.vtu"}));
}

TEST_F(Directory, AStrangerInTheWayIsSetAside)
{
  put("log.txt", "my diary");
  EXPECT_TRUE(OutputDirectory(folder).tidy({}));
  put("log.txt", "another");
  EXPECT_TRUE(OutputDirectory(folder).tidy({}));
  EXPECT_EQ(get("set-aside-1/log.txt"), "my diary");
  EXPECT_EQ(listing(), (Names{"set-aside-1/log.txt", "set-aside-2/log.txt"}));
}

TEST_F(Directory, AResumedRunKeepsWhatCameBeforeItsStep)
{
  put("checkpoint.bmz", std::string(files::checkpoint.opening));
  put("summary.json", std::string(files::summary.opening));
  put("solution-00004.vtu", xml);
  put("solution-00005.vtu", xml);
  Tidying tidying;
  tidying.resumed_step = 4;
  EXPECT_FALSE(OutputDirectory(folder).tidy(tidying));
  EXPECT_EQ(listing(), (Names{"checkpoint.bmz", "solution-00004.vtu"}));
}

TEST_F(Directory, InputInTheWayIsRefusedWithNothingChanged)
{
  put("summary.json", std::string(files::summary.opening));
  put("history.csv", "x,y,u\n");
  Tidying tidying;
  tidying.inputs = {folder / "." / "history.csv"};
  EXPECT_THROW(OutputDirectory(folder).tidy(tidying), InputError);
  EXPECT_EQ(listing(), (Names{"history.csv", "summary.json"}));
}
} // namespace
} // namespace bmz
