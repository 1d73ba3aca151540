#include "common/formats/vti_writer.h"

#include <fmt/format.h>

#include <bit>

#include "absl/strings/escaping.h"

namespace meltpath {

static_assert(std::endian::native == std::endian::little);

void VtiWriter::StartArray(std::string_view name, std::string& out) {
  if (started_) {
    EndArray(out);
  } else {
    out += fmt::format(
        R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="0 {0} 0 {1} 0 {2}" Origin="{3:.12g} {4:.12g} {5:.12g}" Spacing="{6} {8} {6}">
<Piece Extent="0 {0} 0 {1} 0 {2}">
<PointData Scalars="{7}">
)",
        grid_.columns - 1, grid_.rows - 1, grid_.planes - 1, grid_.x0_mm,
        grid_.y0_mm, (1 - grid_.planes) * grid_.cell_mm, grid_.cell_mm, name,
        row_mm_);
  }
  started_ = true;
  out += fmt::format(R"(<DataArray type="Float32" Name="{}" format="binary">)",
                     name);
  const uint64_t bytes = sizeof(float) * grid_.points();
  Encode({reinterpret_cast<const char*>(&bytes), sizeof bytes}, out);
}

void VtiWriter::AddValues(std::span<const float> values, std::string& out) {
  Encode({reinterpret_cast<const char*>(values.data()), values.size_bytes()},
         out);
}

void VtiWriter::Finish(std::string& out) {
  EndArray(out);
  out += "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>\n";
}

void VtiWriter::Encode(std::string_view bytes, std::string& out) {
  pending_ += bytes;
  const size_t whole = pending_.size() / 3 * 3;
  out += absl::Base64Escape({pending_.data(), whole});
  pending_.erase(0, whole);
}

void VtiWriter::EndArray(std::string& out) {
  out += absl::Base64Escape(pending_);
  pending_.clear();
  out += "</DataArray>\n";
}

}  // namespace meltpath
