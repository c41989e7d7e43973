#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/parameters.h>
#include <bmz/input/text.h>
#include <bmz/problem/problem.h>

#include <cstdint>

/// Any bytes are read or refused, and what is read can be saved and read again.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  const std::string_view bytes(reinterpret_cast<const char *>(data), size);
  std::string saved;
  try
  {
    // The fuzzer must not open the files that it happens to name.
    if (bmz::lower_case(bmz::decode_text(bytes, "")).find("include") != std::string::npos)
      return 0;
    bmz::Parameters parameters;
    parameters.read_text(bytes, "fuzz.prm");
    bmz::Settings settings = parameters.settings();
    settings.equation.tables.clear();
    bmz::make_problem(settings, {{"left", "1"}, {"right", "2"}, {"bottom", ""}, {"top", ""}},
                      {{"region:steel", bmz::compile_expression({"x < 0", ""}, {2, {}})}});
    saved = parameters.saved_prm();
  }
  catch (const bmz::InputError &)
  {
    return 0;
  }
  bmz::Parameters again;
  again.read_text(saved, "saved.prm");
  again.settings();
  return 0;
}
