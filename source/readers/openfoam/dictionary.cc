#include "dictionary.h"

#include <bmz/base/limits.h>
#include <bmz/input/input_file.h>
#include <bmz/input/text.h>
#include <bmz/mesh/mesh_limits.h>

#include <fmt/core.h>
#include <regex.h>

#include <algorithm>
#include <filesystem>

namespace bmz::foam
{
namespace
{
constexpr std::size_t deepest_dictionary = 100, longest_pattern = 1000;

std::size_t weight_of(const Item &item)
{
  std::size_t weight = 16 + item.key.size() + item.numbers.size();
  for (const std::string &word : item.words)
    weight += 4 + word.size();
  for (const Item &inner : item.items)
    weight += weight_of(inner);
  return weight;
}

std::filesystem::path included_path(const std::filesystem::path &file, const std::string_view name)
{
  std::filesystem::path root = file.parent_path().parent_path();
  if (starts_with(root.filename().string(), "processor"))
    root = root.parent_path();
  for (const auto &[tag, folder] : {std::pair<std::string_view, const char *>{"$FOAM_CASE/", ""},
                                    {"${FOAM_CASE}/", ""},
                                    {"<case>/", ""},
                                    {"<constant>/", "constant"},
                                    {"<system>/", "system"}})
    if (starts_with(name, tag))
      return root / folder / name.substr(tag.size());
  return file.parent_path() / name;
}

class DictionaryParser
{
public:
  explicit DictionaryParser(const Scanner &in) : copies_left(10'000'000 + 20 * in.most_repeats) {}

  /// Reads up to the @p closer, or to the end if that is 0.
  void read_items(Scanner &in, Item &dictionary, const char closer)
  {
    if (scopes.size() > deepest_dictionary)
      in.fail("the dictionaries are nested too deeply");
    scopes.push_back(&dictionary);
    while (closer == 0 ? !in.at_end() : !in.accept(closer))
      if (!in.accept(';'))
        read_item(in, dictionary);
    scopes.pop_back();
  }

private:
  void read_item(Scanner &in, Item &dictionary)
  {
    if (const char c = in.peek(); c == '\0' || c == '}' || c == ')' || c == '(' || c == '{')
      in.fail_to_find("a keyword");
    Item item;
    item.key = in.token();
    if (item.key[0] == '#')
      return follow_directive(in, item.key, dictionary);
    if (item.key[0] == '$')
    {
      if (const Item *const other = expand(in, item.key); other != nullptr)
        for (Item &copy : std::vector<Item>(other->items))
          dictionary.items.push_back(std::move(copy));
      return;
    }
    if (in.accept('{'))
      read_items(in, item, '}');
    else
      read_value(in, item);
    dictionary.items.push_back(std::move(item));
  }

  void follow_directive(Scanner &in, const std::string &directive, Item &dictionary)
  {
    const bool is_optional = directive == "#sinclude" || directive == "#includeIfPresent";
    // The files in OpenFOAM's etc serve the patches whose kind already tells their values.
    if (directive == "#includeEtc" || directive == "#inputMode")
      return void(in.token());
    if (directive != "#include" && !is_optional)
      in.fail(fmt::format("only OpenFOAM can follow the directive {}. Expand the file with "
                          "`foamDictionary -expand`",
                          in_quotes(directive)));
    const std::string path = included_path(in.path, unquote(in.token())).string();
    if (std::error_code error; !std::filesystem::is_regular_file(path, error))
      return is_optional ? void() : in.fail(fmt::format("the included '{}' is no file", path));
    if (++n_includes > limits::included_files || ++include_depth > limits::include_depth)
      in.fail("too many files are included. Does one include itself?");
    const std::string text = read_file(path, in.path, limits::mesh_file_bytes);
    Scanner included(text, path);
    included.most_repeats = in.most_repeats;
    read_header(included);
    read_items(included, dictionary, 0);
    --include_depth;
  }

  /// The item that a macro such as $a, ${a}, $:a.b or $../a/b stands for, or null.
  const Item *expand(const Scanner &in, std::string_view macro)
  {
    macro.remove_prefix(std::min(macro.find_first_not_of("${:!./"), macro.size()));
    macro = macro.substr(0, macro.find('}'));
    for (auto scope = scopes.rbegin(); scope != scopes.rend(); ++scope)
    {
      const Item *item = (*scope)->find(macro);
      if (item == nullptr && !macro.empty())
      {
        item = *scope;
        for (const std::string_view step : split(macro, "./"))
          item = item != nullptr ? item->find(step) : nullptr;
      }
      if (item == nullptr)
        continue;
      if (weight_of(*item) > copies_left)
        in.fail("the macros expand to too much");
      copies_left -= weight_of(*item);
      return item;
    }
    return nullptr;
  }

  /// Reads the list that follows a @p tag such as List<vector>, if it may be binary.
  static void read_tagged_list(Scanner &in, const std::string_view tag, Item &item)
  {
    const std::string_view type = tag.substr(5, tag.size() - 6);
    if (type == "label")
    {
      std::vector<int> labels;
      in.read_labels(labels);
      item.numbers.assign(labels.begin(), labels.end());
    }
    else if (components_of(type) > 0)
      in.read_scalars(item.numbers, components_of(type));
    else if (type == "bool" && in.header.is_binary)
      if (const std::size_t size = in.count(); in.accept('('))
        in.bytes(size + 1);
  }

  void read_value(Scanner &in, Item &item)
  {
    for (int depth = 0; depth > 0 || !in.accept(';');)
    {
      if (in.at_end() || (depth == 0 && (in.peek() == '}' || in.peek() == ')')))
        in.fail_to_find("';'");
      const std::string_view token = in.token();
      if (token == "(" || token == "{" || token == "[")
        ++depth;
      else if (token == ")" || token == "}" || token == "]")
      {
        // These need no semicolon.
        if (--depth == 0 && token == "}" && (in.peek() != ';'))
          return;
      }
      else if (const std::optional<double> number = to_number(token))
        item.numbers.push_back(*number);
      else if (const Item *const other = token[0] == '$' ? expand(in, token) : nullptr)
      {
        item.words.insert(item.words.end(), other->words.begin(), other->words.end());
        item.numbers.insert(item.numbers.end(), other->numbers.begin(), other->numbers.end());
        if (item.unknown.empty())
          item.unknown = other->unknown;
      }
      else if (token[0] == '$' || token[0] == '#')
        item.unknown = item.unknown.empty() ? std::string(token.substr(0, 80)) : item.unknown;
      else
      {
        item.words.emplace_back(unquote(token));
        if (starts_with(token, "List<") && ends_with(token, ">"))
          read_tagged_list(in, token, item);
      }
    }
  }

  std::vector<const Item *> scopes;
  std::size_t copies_left;
  int n_includes = 0, include_depth = 0;
};

bool matches_pattern(std::string_view pattern, const std::string &name)
{
  const bool ignores_case = starts_with(pattern, "(?i)");
  pattern.remove_prefix(ignores_case ? 4 : 0);
  // Counted repeats and references back could take any time.
  for (std::size_t i = 0; i < pattern.size(); ++i)
    if (pattern[i] == '{' || (i > 0 && pattern[i - 1] == '\\' && is_digit(pattern[i])))
      return false;
  regex_t compiled;
  if (pattern.size() > longest_pattern || std::count(pattern.begin(), pattern.end(), '+') > 8 ||
      regcomp(&compiled, fmt::format("^({})$", pattern).c_str(),
              REG_EXTENDED | REG_NOSUB | (ignores_case ? REG_ICASE : 0)) != 0)
    return false;
  const bool found = regexec(&compiled, name.c_str(), 0, nullptr, 0) == 0;
  regfree(&compiled);
  return found;
}

std::size_t width_in(const Scanner &in, const std::string &arch, const std::string &type)
{
  const std::size_t start = arch.find(type + '=');
  if (start == std::string::npos)
    return 0;
  const std::string bits = arch.substr(start + type.size() + 1, 2);
  if (bits != "32" && bits != "64")
    in.fail(fmt::format("a {} must have 32 or 64 bits. Convert the case to text with "
                        "foamFormatConvert",
                        type));
  return bits == "32" ? 4 : 8;
}
} // namespace

const Item *Item::find(const std::string_view name) const
{
  const auto item =
      std::find_if(items.rbegin(), items.rend(), [&](const Item &it) { return it.key == name; });
  return item == items.rend() ? nullptr : &*item;
}

std::string Item::word(const std::string_view name) const
{
  const Item *const item = find(name);
  return item == nullptr || item->words.empty() ? "" : item->words[0];
}

const Item *Item::match(const std::string &name) const
{
  const auto item = std::find_if(
      items.rbegin(), items.rend(),
      [&](const Item &it) { return it.key[0] == '"' && matches_pattern(unquote(it.key), name); });
  return item == items.rend() ? nullptr : &*item;
}

int components_of(const std::string_view type)
{
  const std::string name = lower_case(type);
  for (const auto &[known, count] : {std::pair{"scalar", 1},
                                     {"vector", 3},
                                     {"sphericaltensor", 1},
                                     {"symmtensor", 6},
                                     {"tensor", 9}})
    if (name == known)
      return count;
  return 0;
}

bool read_header(Scanner &in)
{
  if (!in.sees("FoamFile"))
    return false;
  in.token();
  in.expect('{');
  Item entries;
  DictionaryParser(in).read_items(in, entries, '}');
  in.header = {entries.word("class"), entries.word("format") == "binary"};
  in.header.is_by_bmz = entries.word("note") == own_note;
  if (in.header.is_binary)
  {
    const std::string arch = entries.word("arch");
    if (starts_with(arch, "MSB"))
      in.fail("the numbers are big-endian. Convert the case to text with foamFormatConvert");
    in.header.label_width = width_in(in, arch, "label");
    in.header.scalar_width = width_in(in, arch, "scalar");
  }
  return true;
}

Item read_dictionary(Scanner &in)
{
  Item dictionary;
  DictionaryParser(in).read_items(in, dictionary, 0);
  return dictionary;
}

Item read_dictionaries(Scanner &in)
{
  const bool is_counted = in.peek() != '(';
  const std::size_t size = is_counted ? in.count() : 0;
  Item list;
  if (size == 0 && in.at_end())
    return list;
  in.expect('(');
  DictionaryParser(in).read_items(in, list, ')');
  if (is_counted && list.items.size() != size)
    in.fail(fmt::format("the list announces {} entries, but has {}", size, list.items.size()));
  return list;
}
} // namespace bmz::foam
