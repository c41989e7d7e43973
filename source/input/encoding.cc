#include <bmz/error.h>
#include <bmz/input/encoding.h>
#include <bmz/input/text.h>

#include <fmt/core.h>
#include <unicode/ucnv.h>
#include <unicode/ucnv_cb.h>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <limits>

namespace bmz
{
namespace
{
/// ICU gives this confidence to UTF-16 for any bytes at all.
constexpr int no_evidence = 10;

/// The form of Unicode that ICU finds in the @p bytes. Its other detectors go by the statistics of
/// prose, and take a table of numbers for Chinese or Turkish.
const char *charset_of(const std::string_view bytes, UErrorCode &status)
{
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), static_cast<int>(bytes.size()), &status);
  int n_matches = 0;
  UErrorCode no_match = U_ZERO_ERROR;
  const UCharsetMatch **matches = ucsdet_detectAll(detector.getAlias(), &n_matches, &no_match);
  for (int k = 0; k < n_matches && ucsdet_getConfidence(matches[k], &status) > no_evidence; ++k)
    if (const char *name = ucsdet_getName(matches[k], &status); starts_with(name, "UTF-"))
      return name;
  return "UTF-8";
}

/// ICU calls this for @p bytes that are no UTF-8, and the converter @p other then reads them. So a
/// file may have been edited on several systems.
void read_with(const void *other, UConverterToUnicodeArgs *output, const char *bytes,
               const int length, const UConverterCallbackReason reason, UErrorCode *status)
{
  if (reason > UCNV_IRREGULAR || ucnv_getMinCharSize(output->converter) > 1)
    return;
  *status = U_ZERO_ERROR;
  const icu::UnicodeString text(bytes, length, *static_cast<UConverter *const *>(other), *status);
  ucnv_cbToUWriteUChars(output, text.getBuffer(), text.length(), 0, status);
}

bool is_among(const char16_t code, const std::u16string_view codes)
{
  return codes.find(code) != std::u16string_view::npos;
}

std::u16string_view code_units(const icu::UnicodeString &text)
{
  return {text.getBuffer(), static_cast<std::size_t>(text.length())};
}

std::string as_utf8(const std::u16string &text)
{
  std::string bytes;
  icu::UnicodeString(0, text.data(), static_cast<int>(text.size())).toUTF8String(bytes);
  return bytes;
}

bool is_ascii(const std::string_view text)
{
  return std::all_of(text.begin(), text.end(), [](const char c) { return (c & 0x80) == 0; });
}
} // namespace

std::string to_utf8(const std::string_view bytes, const std::string &name)
{
  if (starts_with(bytes, "PK\3\4") || starts_with(bytes, "\xD0\xCF\x11\xE0"))
    throw InputError(name + ": this is a spreadsheet, a document or an archive. "
                            "Save it as plain text or CSV.");
  // ICU counts in 32 bits, and reserves some room beyond the text.
  if (constexpr std::size_t most = std::numeric_limits<int>::max() / 4 * 3; bytes.size() > most)
    throw InputError(fmt::format("{}: the text is larger than the limit of {} bytes.", name, most));

  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUConverterPointer windows(ucnv_open("windows-1252", &status));
  UConverter *const other = windows.getAlias();
  const icu::LocalUConverterPointer converter(ucnv_open(charset_of(bytes, status), &status));
  ucnv_setToUCallBack(converter.getAlias(), read_with, &other, nullptr, nullptr, &status);
  const icu::UnicodeString decoded(bytes.data(), static_cast<int>(bytes.size()),
                                   converter.getAlias(), status);
  if (U_FAILURE(status) != 0)
    throw InputError(fmt::format("{}: the text is damaged, and cannot be decoded: {}.", name,
                                 u_errorName(status)));

  std::u16string text;
  text.reserve(decoded.length());
  std::u16string_view units = code_units(decoded);
  // DOS ends a file with Ctrl-Z.
  if (!units.empty() && units.back() == 0x1A)
    units.remove_suffix(1);
  char16_t previous = 0;
  for (const char16_t code : units)
  {
    if (code < ' ' && !is_among(code, u"\t\n\v\f\r"))
      throw InputError(fmt::format("{}:{}: this is not text: the file is binary or damaged.", name,
                                   1 + std::count(text.begin(), text.end(), u'\n')));
    // Files that were joined have byte-order marks inside.
    if (code != 0xFEFF && (code != '\n' || previous != '\r'))
      text += code == '\r' || code == 0x2028 || code == 0x2029 ? u'\n' : code;
    previous = code;
  }

  return as_utf8(text);
}

std::string plain_text(const std::string_view text)
{
  if (is_ascii(text))
    return std::string(text);
  const auto decoded = icu::UnicodeString::fromUTF8({text.data(), static_cast<int>(text.size())});
  std::u16string plain;
  for (const char16_t code : code_units(decoded))
    if ((code >= 0x2000 && code <= 0x200A) || is_among(code, u"\u00A0\u202F\u205F\u3000"))
      plain += u' ';
    else if ((code >= 0x2010 && code <= 0x2015) || is_among(code, u"\u2212\uFE63"))
      plain += u'-';
    else if (is_among(code, u"“”„"))
      plain += u'"';
    else if (is_among(code, u"‘’"))
      plain += u'\'';
    else if (code >= 0xFF01 && code <= 0xFF5E) // The full-width forms of ASCII.
      plain += static_cast<char16_t>(code - 0xFEE0);
    else if (!(code >= 0x200B && code <= 0x200F) && !is_among(code, u"\u00AD\u2060\uFEFF"))
      plain += code; // What is left out has no width.
  return as_utf8(plain);
}

std::string decode_text(const std::string_view bytes, const std::string &name)
{
  return plain_text(to_utf8(bytes, name));
}
} // namespace bmz
