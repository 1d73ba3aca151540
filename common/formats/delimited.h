// Protobuf messages that follow their length, as in OVF and Open Beam Path.

#pragma once

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message_lite.h>

#include <optional>

#include "common/base/status.h"

namespace meltpath {

inline constexpr size_t kMaxVarintBytes = 10;

// Removes one from the start of `bytes`. Empty if it is cut off.
inline std::optional<uint64_t> TakeVarint(std::string_view& bytes) {
  google::protobuf::io::CodedInputStream in(
      reinterpret_cast<const uint8_t*>(bytes.data()),
      std::min(bytes.size(), kMaxVarintBytes));
  uint64_t value = 0;
  if (!in.ReadVarint64(&value)) return std::nullopt;
  bytes.remove_prefix(in.CurrentPosition());
  return value;
}

inline absl::Status ParseMessage(std::string_view bytes,
                                 google::protobuf::MessageLite& message) {
  return message.ParseFromArray(bytes.data(), bytes.size())
             ? absl::OkStatus()
             : BadInput("a message is damaged");
}

inline void AppendDelimited(std::string_view bytes, std::string& out) {
  uint8_t size[kMaxVarintBytes];
  out.append(size,
             google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(
                 bytes.size(), size));
  out += bytes;
}

// `more` has further fields of the same message, still encoded.
inline void AppendDelimited(const google::protobuf::MessageLite& message,
                            std::string_view more, std::string& out) {
  uint8_t size[kMaxVarintBytes];
  out.append(size,
             google::protobuf::io::CodedOutputStream::WriteVarint64ToArray(
                 message.ByteSizeLong() + more.size(), size));
  message.AppendToString(&out);
  out += more;
}

}  // namespace meltpath
