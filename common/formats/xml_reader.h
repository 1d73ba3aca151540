// XML, a piece at a time, by Expat.

#pragma once

#include <functional>
#include <string_view>

#include "common/text/source.h"

namespace meltpath {

class XmlElement {
 public:
  XmlElement(const char* name, const char** attributes);

  // Its namespace's URI, and its name within that.
  std::string_view space;
  std::string_view name;

  // Of an attribute in no namespace; empty if there is none.
  std::string_view Text(std::string_view attribute) const;
  // The same, by its name within any namespace.
  std::string_view TextInAnySpace(std::string_view attribute) const;
  // Errors name the attribute.
  absl::StatusOr<double> Number(std::string_view attribute) const;
  absl::StatusOr<int> Integer(std::string_view attribute) const;

 private:
  const char** attributes_;
};

struct XmlHandlers {
  std::function<absl::Status(const XmlElement&)> start;
  std::function<void(std::string_view prefix, std::string_view uri)> declare =
      [](std::string_view, std::string_view) {};
  // Some of the text between tags.
  std::function<void(std::string_view)> text = [](std::string_view) {};
  // By the element's name within its namespace.
  std::function<void(std::string_view)> end = [](std::string_view) {};
};

// Refuses document types, and so entities, and nesting beyond 64. Errors start
// with the line.
absl::Status ReadXml(Cursor cursor, const XmlHandlers& handlers);

}  // namespace meltpath
