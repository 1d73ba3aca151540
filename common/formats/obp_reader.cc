#include <zlib.h>

#include <memory>

#include "common/formats/delimited.h"
#include "common/formats/obp.pb.h"
#include "common/formats/obp_packets.h"
#include "common/formats/scan_file.h"

namespace meltpath {
namespace {

// More than a layer's limit of points would take.
constexpr uint64_t kMaxPacketBytes = 64 << 20;
constexpr int64_t kMaxObpBytes = int64_t{1} << 30;
constexpr std::string_view kGzipStart = "\x1F\x8B\x08";

ReadBytes Gunzipped(Cursor cursor) {
  const std::shared_ptr<z_stream> stream(new z_stream{}, [](z_stream* own) {
    inflateEnd(own);
    delete own;
  });
  inflateInit2(stream.get(), 16 + MAX_WBITS);
  return [stream, cursor = std::move(cursor)](
             std::span<char> buffer) mutable -> absl::StatusOr<size_t> {
    stream->next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream->avail_out = buffer.size();
    for (int result = Z_OK; stream->avail_out > 0 && result != Z_STREAM_END;) {
      MP_ASSIGN_OR_RETURN(const std::string_view bytes, cursor.Peek(1));
      stream->next_in =
          reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
      stream->avail_in = bytes.size();
      result = inflate(stream.get(), Z_NO_FLUSH);
      if (result != Z_OK && result != Z_STREAM_END)
        return BadInput("the gzipped data is damaged or cut off");
      cursor.Skip(bytes.size() - stream->avail_in);
    }
    return buffer.size() - stream->avail_out;
  };
}

}  // namespace

bool StartsLikeObp(std::string_view head) {
  if (head.starts_with(kGzipStart)) return true;
  int packets = 0;
  for (; head.size() > 2 * kMaxVarintBytes || (packets == 0 && !head.empty());
       ++packets) {
    const uint64_t size = TakeVarint(head).value_or(0);
    std::string_view inside = head;
    const uint64_t tag = TakeVarint(inside).value_or(0);
    const uint64_t payload = TakeVarint(inside).value_or(size);
    if (tag % 8 != 2 || tag >> 3 < obp::Packet::kLineFieldNumber ||
        tag >> 3 > 100 || payload + (head.size() - inside.size()) != size)
      return false;
    // Text can pass the above by chance.
    if (packets == 0 && tag >> 3 <= obp::Packet::kTimedPointsFieldNumber &&
        !inside.starts_with('\n'))
      return false;
    head.remove_prefix(std::min<uint64_t>(size, head.size()));
  }
  return packets > 0;
}

absl::StatusOr<ScanFacts> ReadObp(const ByteSource& source,
                                  const ScanDefaults& /*defaults*/,
                                  const LayerVisitor& visit) {
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  MP_ASSIGN_OR_RETURN(std::string_view bytes, cursor.Peek(kGzipStart.size()));
  if (bytes.starts_with(kGzipStart)) {
    cursor = Cursor(Gunzipped(std::move(cursor)));
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(kHeadBytes));
    if (!StartsLikeObp(bytes))
      return BadInput("the file is gzipped; unpack it first");
  }
  ScanFacts facts{.format = "obp", .source = {.syntax = Syntax::kObp}};
  ObpLayer layer(facts);
  const auto read_packet = [&]() -> absl::Status {
    const size_t before = bytes.size();
    const uint64_t size = TakeVarint(bytes).value_or(kMaxPacketBytes);
    if (size > kMaxPacketBytes || cursor.offset() > kMaxObpBytes) {
      return BadInput("the limits are {} MiB for a packet and {} for a file",
                      kMaxPacketBytes >> 20, kMaxObpBytes >> 20);
    }
    cursor.Skip(before - bytes.size());
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(size));
    if (bytes.size() < size)
      return BadInput("the file is cut off within a packet");
    cursor.Skip(size);
    return layer.Take(bytes.substr(0, size));
  };
  while (true) {
    const int64_t offset = cursor.offset();
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(kMaxVarintBytes));
    if (bytes.empty()) break;
    if (const absl::Status status = read_packet(); !status.ok())
      return At(fmt::format("byte {}", offset), status);
  }
  visit(layer.Finish());
  return facts;
}

}  // namespace meltpath
