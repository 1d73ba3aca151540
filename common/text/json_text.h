// JSON as people write it, with the line of each value. Libraries keep no
// lines, and so cannot say where a well-formed file is wrong.

#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace meltpath {

struct JsonValue {
  // A word is a number, true, false or null, or else a mistake.
  enum class Type { kWord, kString, kList, kObject };

  Type type = Type::kWord;
  int64_t line = 0;
  // Its name, in an object.
  std::string key;
  // Of a word, or of a string with its escapes left in.
  std::string text;
  std::vector<JsonValue> items;

  // A member whose name is `lower_case`, in any letter case; null if there is
  // none.
  const JsonValue* Find(std::string_view lower_case) const;
  // The rest give errors that start with the line.
  absl::StatusOr<const JsonValue*> Need(std::string_view lower_case) const;
  absl::StatusOr<double> Number() const;
  absl::StatusOr<std::array<double, 2>> Pair() const;
  absl::Status Blame(const absl::Status& status) const;
  absl::Status Fault(const std::string& cause) const;
};

// Whether an object starts on one of the first lines.
bool IsJsonObject(std::string_view text);

// Reads an object from what DecodeText() gives. Title lines may stand above it.
// Semicolons may stand for commas. A number may have a decimal comma where no
// other number could follow it: in an object, or in a list with semicolons.
absl::StatusOr<JsonValue> ParseJson(std::string_view text);

}  // namespace meltpath
