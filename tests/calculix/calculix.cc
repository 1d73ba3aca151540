#include "tests/calculix/calculix.h"

#include <iterator>
#include <sstream>

#include "tests/support/support.h"

namespace meltpath::test {

std::vector<std::vector<std::vector<double>>> RunCalculix(
    const std::string& deck, const std::vector<std::string>& headings) {
  const TempDir folder;
  WriteFile(folder / "job.inp", deck);
  const std::string command = fmt::format(
      "cd '{}' && OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 ccx job >log 2>&1",
      folder.path().string());
  const bool failed = std::system(command.c_str()) != 0;
  const std::string log = ReadFile(folder / "log");
  if (failed || log.find("*ERROR") != std::string::npos)
    throw std::runtime_error(
        log.substr(log.size() - std::min<size_t>(log.size(), 2000)));
  const std::string text = ReadFile(folder / "job.dat");
  std::vector<std::vector<std::vector<double>>> tables;
  for (const std::string& heading : headings) {
    std::istringstream lines(
        text.substr(text.find("\n\n", text.rfind("\n " + heading) + 1) + 2));
    auto& rows = tables.emplace_back();
    for (std::string line; std::getline(lines, line) && !line.empty();) {
      std::istringstream numbers(line);
      rows.emplace_back(std::istream_iterator<double>(numbers),
                        std::istream_iterator<double>());
    }
  }
  return tables;
}

}  // namespace meltpath::test
