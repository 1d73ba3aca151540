// Writes a ZIP archive from start to end. libzip would have to go back in it,
// which an object store cannot.

#pragma once

#include <zlib.h>

#include <string>

#include "common/formats/layer_stream.h"

namespace meltpath {

// Its members have no date, so the same content gives the same bytes.
class ZipWriter {
 public:
  explicit ZipWriter(WriteBytes write);
  ZipWriter(const ZipWriter&) = delete;
  ~ZipWriter() { deflateEnd(&stream_); }

  absl::Status Begin(const std::string& name);
  absl::Status Append(std::string_view bytes);
  absl::Status End();
  // All three.
  absl::Status Add(const std::string& name, std::string_view bytes);

  absl::Status Finish();

 private:
  absl::Status Deflate(std::string_view bytes, int flush);
  absl::Status Put(std::string_view bytes);

  WriteBytes write_;
  z_stream stream_{};
  uint64_t written_ = 0;
  // Of the member in hand.
  std::string name_;
  uint64_t start_ = 0;
  uint32_t checksum_ = 0;
  std::string directory_;
  uint64_t members_ = 0;
};

}  // namespace meltpath
