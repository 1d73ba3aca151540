// Messages name a spec's fields, as the API does. At a terminal, people know
// them by their flags.

#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace meltpath::cli {

class FlagSpelling {
 public:
  // The first spelling of a field holds.
  void AddField(const std::string& field, const std::string& spelling);
  // Text of the user's own, such as a file's name, which stays as it is.
  void AddOwnText(const std::string& text);
  // A file that itself holds fields, so that messages about it keep them.
  void AddFileOfFields(const std::string& path);

  // Also left alone are quotes, paths, and the names of a table's columns. A
  // field whose name is an ordinary word changes only where it is the subject.
  std::string Apply(std::string_view message) const;

 private:
  bool IsOwnText(std::string_view message, size_t begin, size_t end) const;

  std::map<std::string, std::string, std::less<>> spellings_;
  std::vector<std::string> own_texts_;
  std::vector<std::string> files_of_fields_;
};

}  // namespace meltpath::cli
