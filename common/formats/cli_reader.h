// Common Layer Interface, text and binary, with the dialects' beam settings.

#pragma once

#include <optional>
#include <set>

#include "common/formats/cli_header.h"
#include "common/formats/layer_builder.h"

namespace meltpath {

// Hands out one layer at a time. Errors name the line or the byte.
//
// A command that it does not know becomes a directive. Such a command might
// undo or depend on the beam's settings, so from there on those are directives
// too.
class CliReader {
 public:
  // Both references must outlive it.
  CliReader(Cursor cursor, const ScanDefaults& defaults, ScanFacts& facts)
      : cursor_(std::move(cursor)), facts_(facts), builder_(defaults, facts) {}
  CliReader(const CliReader&) = delete;

  absl::Status ReadHeader();
  // Its source is complete once all layers are read.
  const CliHeader& header() const { return header_; }

  // For a member of an ILT: its settings and the kind of all its records, and
  // their part. `parts` has that by id, for the ids that name parts of their
  // own.
  void UseAsMember(Pen pen, std::map<int, int> parts) {
    pen_ = std::move(pen);
    member_part_ = pen_.style.part;
    member_parts_ = std::move(parts);
  }

  // Empty at the end.
  absl::StatusOr<std::optional<ToolpathLayer>> Next();

 private:
  // Each reads one command or record, and sets `ended_` at the end.
  absl::Status ReadText();
  absl::Status ReadCommand();
  absl::Status ReadBinary();
  absl::Status ReadSetting();
  absl::Status ReadParam();
  void Hold(const std::string& name);
  absl::Status ReadChanges(std::map<size_t, double>& changes);
  absl::Status End();
  double FromShort(double value, bool along_y);

  absl::Status KeepUnknown(const std::string& name, Directive::Reach reach);
  absl::Status Keep(Directive directive);
  absl::Status EndLayer();
  absl::Status StartLayer(double z);
  // `direction` is empty for hatches. The coordinates are in `numbers_`, from
  // `first`.
  absl::Status AddRecord(double id, std::optional<double> direction,
                         size_t first);
  void SetPart(int id, Pen& pen);

  Cursor cursor_;
  CliCommands commands_{cursor_};
  ScanFacts& facts_;
  LayerBuilder builder_;
  CliHeader header_;
  // Where the header does not say.
  std::optional<bool> signed_shorts_;
  Pen pen_{.kind_known = false};
  std::optional<int> member_part_;
  std::map<int, int> member_parts_;
  std::optional<int> first_id_;
  // For the next record.
  BeamChanges changes_;
  std::string changes_text_;
  // The commands that hold, by name, and those that no record has followed.
  std::map<std::string, std::string> state_;
  std::set<std::string> unused_;
  bool verbatim_ = false;
  // An unknown command may be meant for the next record, in whichever layer.
  bool awaits_record_ = false;
  std::vector<double> numbers_;
  std::optional<ToolpathLayer> finished_;
  bool ended_ = false;
};

absl::StatusOr<ScanFacts> ReadCli(const ByteSource& source,
                                  const ScanDefaults& defaults,
                                  const LayerVisitor& visit);

}  // namespace meltpath
