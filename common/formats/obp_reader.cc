#include "common/formats/obp_reader.h"

#include <zlib.h>

#include <map>
#include <memory>

#include "common/formats/obp_writer.h"
#include "common/formats/wire_message.h"
#include "common/text/numbers.h"
#include "common/toolpath/checks.h"

namespace meltpath {
namespace {

constexpr uint64_t kMaxPacketBytes = 256 << 20;
constexpr int64_t kMaxObpBytes = int64_t{1} << 30;
constexpr uint64_t kSyncPacket = 24;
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

class ObpLayer {
 public:
  absl::Status Take(const WireField& payload) {
    if (payload.number != kObpLinePacket &&
        payload.number != kObpPointsPacket) {
      ++others_[payload.number == kSyncPacket];
      return absl::OkStatus();
    }
    Exposure beam{.feature = packets_++};
    MP_RETURN_IF_ERROR(ForEachField(payload.bytes, [&](const WireField& field) {
      return field.number != 1
                 ? absl::OkStatus()
                 : ForEachField(field.bytes, [&](const WireField& value) {
                     if (value.number == 1)
                       beam.sigma_mm =
                           Tidied(value.As<float>() / 1e3 / kFwhmPerSigma);
                     if (value.number == 2)
                       beam.power_w = Shortest(value.As<float>());
                   });
    }));
    return payload.number == kObpLinePacket ? AddLine(payload.bytes, beam)
                                            : AddPoints(payload.bytes, beam);
  }

  ToolpathLayer Finish(ScanFacts& facts) {
    if (others_[1] > 0)
      facts.warnings.push_back(
          fmt::format("Left out {} sync points, which signal to the machine "
                      "and expose nothing.",
                      others_[1]));
    if (others_[0] > 0)
      facts.warnings.push_back(
          fmt::format("Left out {} packets that are neither lines nor timed "
                      "points, such as curves.",
                      others_[0]));
    return std::move(layer_);
  }

 private:
  absl::Status Add(Exposure e) {
    e.start_s = now_s_;
    now_s_ += e.duration_s;
    if (e.power_w == 0 || e.duration_s == 0)
      return CheckRange("the time", now_s_, {0, kMaxLayerSeconds});
    return AppendChecked(e, layer_);
  }

  absl::Status AddLine(std::string_view line, Exposure e) {
    double speed_mm_s = 0;
    MP_RETURN_IF_ERROR(ForEachField(line, [&](const WireField& field) {
      double* places[] = {&e.from.x, &e.from.y, &e.to.x, &e.to.y};
      if (field.number >= 2 && field.number <= 5)
        *places[field.number - 2] = Tidied(field.As<double>() / 1e3);
      if (field.number == 6) speed_mm_s = field.value / 1e3;
    }));
    if (e.from == e.to) return absl::OkStatus();
    if (speed_mm_s == 0) return BadInput("a line has no speed");
    e.duration_s = Distance(e.from, e.to) / speed_mm_s;
    return Add(e);
  }

  // A point without a time has that of the one before it.
  absl::Status AddPoints(std::string_view points, Exposure e) {
    e.kind = ExposureKind::kSpot;
    return ForEachField(points, [&](const WireField& point) -> absl::Status {
      if (point.number != 2) return absl::OkStatus();
      e.to = {};
      MP_RETURN_IF_ERROR(ForEachField(point.bytes, [&](const WireField& field) {
        if (field.number <= 2)
          (field.number == 1 ? e.to.x : e.to.y) =
              Tidied(field.As<double>() / 1e3);
        if (field.number == 3 && field.value > 0)
          e.duration_s = field.value / 1e9;
      }));
      e.from = e.to;
      return Add(e);
    });
  }

  ToolpathLayer layer_{1};
  int packets_ = 0;
  double now_s_ = 0;
  // Unknown packets, and sync points.
  std::array<int64_t, 2> others_{};
};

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
    if (tag % 8 != 2 || tag >> 3 < kObpLinePacket || tag >> 3 > 100 ||
        payload + (head.size() - inside.size()) != size)
      return false;
    // Text can pass the above by chance.
    if (packets == 0 && tag >> 3 <= kObpPointsPacket &&
        !inside.starts_with('\n'))
      return false;
    head.remove_prefix(std::min<uint64_t>(size, head.size()));
  }
  return packets > 0;
}

absl::StatusOr<ScanFacts> ReadObp(const ByteSource& source,
                                  const LayerVisitor& visit) {
  MP_ASSIGN_OR_RETURN(Cursor cursor, Cursor::Open(source));
  MP_ASSIGN_OR_RETURN(std::string_view bytes, cursor.Peek(kGzipStart.size()));
  if (bytes.starts_with(kGzipStart)) {
    cursor = Cursor(Gunzipped(std::move(cursor)));
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(kHeadBytes));
    if (!StartsLikeObp(bytes))
      return BadInput("the file is gzipped; unpack it first");
  }
  ObpLayer layer;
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
    return ForEachField(bytes.substr(0, size), [&](const WireField& payload) {
      return layer.Take(payload);
    });
  };
  while (true) {
    const int64_t offset = cursor.offset();
    MP_ASSIGN_OR_RETURN(bytes, cursor.Peek(kMaxVarintBytes));
    if (bytes.empty()) break;
    if (const absl::Status status = read_packet(); !status.ok())
      return At(fmt::format("byte {}", offset), status);
  }
  ScanFacts facts{"obp"};
  visit(layer.Finish(facts));
  return facts;
}

}  // namespace meltpath
