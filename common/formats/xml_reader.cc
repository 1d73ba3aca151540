#include "common/formats/xml_reader.h"

#include <expat.h>

#include <memory>

#include "common/text/lines.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

constexpr char kSeparator = '\n';
constexpr int kMaxXmlDepth = 64;
constexpr int64_t kMaxTokenBytes = 16 << 20;

std::string_view LocalName(std::string_view name) {
  return name.substr(name.rfind(kSeparator) + 1);
}

struct Parse {
  void Fail(const absl::Status& error) {
    if (error.ok() || !status.ok()) return;
    status =
        At(fmt::format("line {}", XML_GetCurrentLineNumber(parser)), error);
    XML_StopParser(parser, XML_FALSE);
  }

  const XmlHandlers& handlers;
  XML_Parser parser;
  absl::Status status;
  int depth = 0;
};

}  // namespace

XmlElement::XmlElement(const char* full_name, const char** attributes)
    : space(full_name), name(LocalName(space)), attributes_(attributes) {
  space.remove_suffix(std::min(space.size(), name.size() + 1));
}

std::string_view XmlElement::Text(std::string_view attribute) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    if (pair[0] == attribute) return Trim(pair[1]);
  }
  return {};
}

std::string_view XmlElement::TextInAnySpace(std::string_view attribute) const {
  for (const char** pair = attributes_; *pair != nullptr; pair += 2) {
    if (LocalName(pair[0]) == attribute) return Trim(pair[1]);
  }
  return {};
}

absl::StatusOr<double> XmlElement::Number(std::string_view attribute) const {
  absl::StatusOr<double> value = ParseNumber(Text(attribute));
  return value.ok()
             ? value
             : At(fmt::format("{} of a {}", attribute, name), value.status());
}

absl::StatusOr<int> XmlElement::Integer(std::string_view attribute) const {
  absl::StatusOr<int> value = ParseInteger(Text(attribute));
  return value.ok()
             ? value
             : At(fmt::format("{} of a {}", attribute, name), value.status());
}

absl::Status ReadXml(Cursor cursor, const XmlHandlers& handlers) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(
      XML_ParserCreateNS(nullptr, kSeparator), XML_ParserFree);
  Parse parse{handlers, parser.get()};
  XML_SetUserData(parser.get(), &parse);
  XML_SetElementHandler(
      parser.get(),
      [](void* data, const char* name, const char** attributes) {
        Parse& own = *static_cast<Parse*>(data);
        own.Fail(++own.depth > kMaxXmlDepth
                     ? BadInput("elements are nested more than {} deep",
                                kMaxXmlDepth)
                     : own.handlers.start(XmlElement(name, attributes)));
      },
      [](void* data, const char* name) {
        Parse& own = *static_cast<Parse*>(data);
        --own.depth;
        own.handlers.end(LocalName(name));
      });
  XML_SetCharacterDataHandler(parser.get(), [](void* data, const char* text,
                                               int length) {
    static_cast<Parse*>(data)->handlers.text(std::string_view(text, length));
  });
  XML_SetStartNamespaceDeclHandler(
      parser.get(), [](void* data, const char* prefix, const char* uri) {
        static_cast<Parse*>(data)->handlers.declare(
            prefix != nullptr ? prefix : "", uri != nullptr ? uri : "");
      });
  XML_SetStartDoctypeDeclHandler(
      parser.get(), [](void* data, const char*, const char*, const char*, int) {
        static_cast<Parse*>(data)->Fail(
            BadInput("a document type is not allowed"));
      });
  for (bool last = false; !last && parse.status.ok();) {
    MP_ASSIGN_OR_RETURN(const std::string_view bytes, cursor.Peek(1));
    last = bytes.empty();
    if (XML_Parse(parser.get(), bytes.data(), bytes.size(), last) ==
        XML_STATUS_ERROR) {
      parse.Fail(BadInput("the XML is damaged: {}",
                          XML_ErrorString(XML_GetErrorCode(parser.get()))));
    }
    cursor.Skip(bytes.size());
    if (const int64_t at = XML_GetCurrentByteIndex(parser.get());
        at >= 0 && cursor.offset() - at > kMaxTokenBytes) {
      parse.Fail(BadInput("a tag is longer than the limit of {} MiB",
                          kMaxTokenBytes >> 20));
    }
  }
  return parse.status;
}

}  // namespace meltpath
