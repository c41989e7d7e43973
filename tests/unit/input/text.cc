#include "helpers.h"

#include <bmz/input/encoding.h>
#include <bmz/input/input_file.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>

using namespace bmz;
using namespace bmz::testing;
using namespace std::string_view_literals;

TEST(Text, DecodesEachEncoding)
{
  for (const std::string_view bytes :
       {"a é\n"sv, "\357\273\277a é\r\n"sv, "a \xE9\r"sv, "a é\n\x1A"sv,
        "\377\376a\0 \0\xE9\0\r\0\n\0"sv, "\xFE\xFF\0a\0 \0\xE9\0\n"sv, "a\0 \0\xE9\0\n\0"sv,
        "\0a\0 \0\xE9\0\n"sv, "\xFF\xFE\0\0a\0\0\0 \0\0\0\xE9\0\0\0\n\0\0\0"sv})
    EXPECT_EQ(decode_text(bytes, "f"), "a é\n");
  EXPECT_EQ(decode_text(windows_bytes(u"𝜀\n"), "f"), "𝜀\n");
  EXPECT_EQ(to_utf8("\x80\x96\x9F", "f"), "€–Ÿ");
}

TEST(Text, TakesNeitherNumbersNorProseForAnotherCharset)
{
  EXPECT_EQ(to_utf8("x,T [\260C]\n1,2\n", "f"), "x,T [°C]\n1,2\n");
  EXPECT_EQ(to_utf8("H\366he;\265m\n", "f"), "Höhe;µm\n");
  for (const char *text :
       {"", "1", "ab", "µ", "# and the rest of the water is in the tank: 1 µm\n"})
    EXPECT_EQ(to_utf8(text, "f"), text);
}

TEST(Text, ReadsAFileThatWasEditedInTwoEncodings)
{
  for (const std::string mark : {"", "\357\273\277"})
    EXPECT_EQ(to_utf8(mark + "Höhe = 1\n# 20 \260C, caf\351", "f"), "Höhe = 1\n# 20 °C, café");
}

TEST(Text, MakesTypographyPlain)
{
  EXPECT_EQ(decode_text("1\u00A0\u2212\u200B2 – “a”", "f"), "1 -2 - \"a\"");
  EXPECT_EQ(trim("\u00A0 é–b\t\u2003"), "é–b");
}

TEST(Text, RefusesWhatIsNotText)
{
  EXPECT_TRUE(refuses([] { decode_text("abcdef\nghi\1", "f"); }, {"f:2", "not text"}));
  EXPECT_TRUE(refuses([] { decode_text("\377\376a\0b"sv, "f"); }, {"damaged"}));
  EXPECT_TRUE(refuses([] { decode_text("PK\3\4", "f"); }, {"CSV"}));
}

TEST(Text, ReadsOnlyFilesOfBoundedSize)
{
  const Folder folder;
  const std::string path = folder.write("a", "12345");
  EXPECT_EQ(read_file(path, "", 5), "12345");
  EXPECT_TRUE(refuses([&] { read_file(path, "here", 4); }, {"here: ", "limit of 4"}));
  EXPECT_TRUE(refuses([&] { read_file(folder.path, "", 4); }, {"directory"}));
  EXPECT_TRUE(refuses([&] { read_file("/dev/zero", "", 4); }, {"device"}));
  EXPECT_TRUE(refuses([&] { read_file(path + "b", "", 4); }, {path + "b", "does not exist"}));
  EXPECT_FALSE(std::filesystem::exists(path + "b"));
}

TEST(Text, SplitsOutsideBracketsAndQuotes)
{
  EXPECT_EQ(split("f(a, b) , \"c,d\",", ","), (std::vector{"f(a, b)"sv, "\"c,d\""sv, ""sv}));
  EXPECT_TRUE(split(" ", ",").empty());
}

TEST(Text, ReadsOnlyWholeFiniteNumbers)
{
  EXPECT_EQ(to_number("+1.5E-3"), 1.5e-3);
  EXPECT_EQ(to_number("1e-400"), 0.0);
  for (const char *text : {"", "1/100", "1e400", "nan", "inf", "+-1", "1,5", "0x10"})
    EXPECT_FALSE(to_number(text)) << text;
}

TEST(Text, FindsNames)
{
  EXPECT_EQ(find_name("End_Time", {"Step", "End time"}), 1U);
  EXPECT_EQ(find_name("wall", {"Wall", "wall"}), 1U);
  EXPECT_FALSE(find_name("WALL", {"Wall", "wall"}));
  EXPECT_EQ(nearest_name("velcoity", {"Diffusion", "Velocity"}), "Velocity");
  EXPECT_FALSE(nearest_name("banana", {"Diffusion", "Velocity"}));
  EXPECT_EQ(to_identifier("flow rate:0"), "flow_rate_0");
}
