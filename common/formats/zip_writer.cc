#include "common/formats/zip_writer.h"

#include <algorithm>
#include <array>

#include "common/formats/records.h"

namespace meltpath {
namespace {

constexpr uint16_t kZipVersion = 20;
constexpr uint16_t kZip64Version = 45;

// The flags for sizes after the data and for names in UTF-8, the method
// "deflate", and the first moment of 1980.
void AppendMethod(std::string& out) {
  AppendBits<uint16_t, uint16_t, uint16_t, uint16_t>(out, 0x808, 8, 0, 0x21);
}

// The highest value says that ZIP64 has the true one.
template <typename T>
T Capped(uint64_t value) {
  return std::min<uint64_t>(value, std::numeric_limits<T>::max());
}

}  // namespace

ZipWriter::ZipWriter(WriteBytes write) : write_(std::move(write)) {
  constexpr int kMemoryLevel = 8;
  deflateInit2(&stream_, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, kMemoryLevel,
               Z_DEFAULT_STRATEGY);
}

absl::Status ZipWriter::Put(std::string_view bytes) {
  written_ += bytes.size();
  return write_(bytes);
}

absl::Status ZipWriter::Begin(const std::string& name) {
  name_ = name;
  start_ = written_;
  checksum_ = 0;
  if (deflateReset(&stream_) != Z_OK)
    return absl::ResourceExhaustedError("there is no memory for packing");
  std::string head = "PK\3\4";
  AppendBits(head, kZipVersion);
  AppendMethod(head);
  AppendBits<uint32_t, uint32_t, uint32_t, uint16_t, uint16_t>(head, 0, 0, 0,
                                                               name.size(), 0);
  return Put(head + name);
}

absl::Status ZipWriter::Deflate(std::string_view bytes, int flush) {
  stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream_.avail_in = bytes.size();
  std::array<char, 1 << 16> buffer;
  do {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = buffer.size();
    deflate(&stream_, flush);
    MP_RETURN_IF_ERROR(Put({buffer.data(), buffer.size() - stream_.avail_out}));
  } while (stream_.avail_out == 0);
  return absl::OkStatus();
}

absl::Status ZipWriter::Append(std::string_view bytes) {
  if (bytes.empty()) return absl::OkStatus();
  checksum_ = crc32_z(checksum_, reinterpret_cast<const Bytef*>(bytes.data()),
                      bytes.size());
  return Deflate(bytes, Z_NO_FLUSH);
}

absl::Status ZipWriter::End() {
  MP_RETURN_IF_ERROR(Deflate({}, Z_FINISH));
  const uint64_t packed = stream_.total_out;
  const uint64_t size = stream_.total_in;
  const bool large = std::max(packed, size) >= UINT32_MAX;
  std::string tail = "PK\7\x08";
  AppendBits(tail, checksum_);
  if (large) {
    AppendBits(tail, packed, size);
  } else {
    AppendBits<uint32_t, uint32_t>(tail, packed, size);
  }

  const bool zip64 = large || start_ >= UINT32_MAX;
  const auto narrow = [&](uint64_t value) -> uint32_t {
    return zip64 ? UINT32_MAX : value;
  };
  std::string extra;
  if (zip64)
    AppendBits<uint16_t, uint16_t>(extra, 1, 3 * sizeof size, size, packed,
                                   start_);
  const uint16_t version = zip64 ? kZip64Version : kZipVersion;
  directory_ += "PK\1\2";
  AppendBits(directory_, version, version);
  AppendMethod(directory_);
  AppendBits(directory_, checksum_, narrow(packed), narrow(size));
  // No comment, the first disk, and no attributes.
  AppendBits<uint16_t, uint16_t, uint16_t, uint16_t, uint16_t, uint32_t>(
      directory_, name_.size(), extra.size(), 0, 0, 0, 0, narrow(start_));
  directory_ += name_ + extra;
  ++members_;
  return Put(tail);
}

absl::Status ZipWriter::Add(const std::string& name, std::string_view bytes) {
  MP_RETURN_IF_ERROR(Begin(name));
  MP_RETURN_IF_ERROR(Append(bytes));
  return End();
}

absl::Status ZipWriter::Finish() {
  const uint64_t size = directory_.size();
  std::string tail = std::move(directory_);
  if (written_ >= UINT32_MAX || members_ >= UINT16_MAX) {
    constexpr uint64_t kRecordBytes = 44;
    tail += "PK\6\6";
    AppendBits(tail, kRecordBytes, kZip64Version, kZip64Version, uint32_t{0},
               uint32_t{0}, members_, members_, size, written_);
    tail += "PK\6\7";
    AppendBits(tail, uint32_t{0}, written_ + size, uint32_t{1});
  }
  tail += "PK\5\6";
  AppendBits(tail, uint16_t{0}, uint16_t{0}, Capped<uint16_t>(members_),
             Capped<uint16_t>(members_), Capped<uint32_t>(size),
             Capped<uint32_t>(written_), uint16_t{0});
  return Put(tail);
}

}  // namespace meltpath
