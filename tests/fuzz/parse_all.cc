#include "tests/fuzz/parse_all.h"

#include <stdexcept>

#include "common/formats/outline.h"
#include "common/formats/part.h"
#include "common/formats/probes_csv.h"
#include "common/formats/scan_writer.h"
#include "common/formats/three_mf_model.h"
#include "common/graph/graph_files.h"
#include "common/graph/route_files.h"

namespace meltpath::test {
namespace {

int accepted = 0;

// Bad bytes are always the user's to mend.
void Count(const absl::Status& status) {
  if (!status.ok() && !absl::IsInvalidArgument(status))
    throw std::logic_error(status.ToString());
  accepted += status.ok() ? 1 : 0;
}

bool WriteAll(const ToolpathLayer& layer) {
  for (const char* name :
       {"cli", "cli-binary", "cli-short", "csv", "obp", "3dthesis"})
    ScanFileOf(*FindScanFormat(name), {}, layer);
  return layer.number < 20;
}

void ParseGraphs(std::string_view bytes) {
  absl::StatusOr<GraphFile> file = ReadGraphFile("in", bytes);
  Count(file.status());
  if (file.ok()) WeldNodes(*file);
  GraphFile nodes = *ReadGraphFile("nodes", "0 0 0\n1 0 0\n0 1 0\n");
  Count(ReadEdgeList("in", bytes, nodes));
  Count(ReadRoute("in", bytes,
                  Graph(nodes.nodes, std::vector<NodePair>{{0, 1}, {1, 2}}), 2)
            .status());
}

}  // namespace

int ParsersThatAccepted() { return accepted; }

}  // namespace meltpath::test

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using meltpath::test::Count;
  meltpath::test::accepted = 0;
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  const meltpath::ByteSource source = meltpath::SourceOf(bytes);
  Count(ReadScanFile("in", source, {200, 1200, 0.03, 5000},
                     meltpath::test::WriteAll)
            .status());
  Count(LoadSolid("in", source).status());
  // A changed archive seldom passes its checksums, so its XML is also tried
  // bare.
  int64_t budget = 100'000;
  Count(meltpath::three_mf::ReadModel(*meltpath::Cursor::Open(source), budget)
            .status());
  Count(meltpath::ReadProbesCsv("in", bytes).status());
  Count(meltpath::ReadOutline(bytes).status());
  meltpath::test::ParseGraphs(bytes);
  return 0;
}
