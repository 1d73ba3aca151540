#include <algorithm>

#include "common/formats/cli_writer.h"
#include "common/formats/ilt.h"
#include "common/formats/ilt_names.h"
#include "common/formats/settings.h"
#include "common/formats/zip_writer.h"
#include "common/text/numbers.h"

namespace meltpath {
namespace {

// Members that follow the one being written wait in memory, up to this many
// vectors.
constexpr int64_t kWaitingVectors = 2'000'000;

// Consecutive exposures and directives of a layer that go into one member.
struct Share {
  size_t member;
  std::span<const Exposure> exposures;
  std::span<const Directive> directives;
};

// What the records of a member that is made here have in common: their class,
// and their lines of the table.
using MemberKey = std::pair<std::string, std::string>;

MemberKey KeyOf(const ScanHeader& header, const ToolpathLayer& layer,
                const ScanRecord& record) {
  const auto setting = [&](const char* name) {
    return ParseNumber(ValueOf(record.style.settings, name)).value_or(0);
  };
  std::string lines;
  const auto add = [&](const char* key, double value, const char* unit) {
    lines += fmt::format("{} = ", key);
    AppendDecimal(value, lines);
    lines += fmt::format(" {}\r\n", unit);
  };
  add("LaserSpeed",
      record.speed_mm_s > 0 ? record.speed_mm_s : header.beam.speed_mm_s,
      "mm/s");
  add("LaserPower", record.exposures[0].power_w, "watt");
  add("FocusShift", setting(kFocusSetting), "mm");
  // The format's reader wants all five, in Latin-1.
  add("PointDistance", 0, "\xB5m");
  add("ExposureTime", 0, "\xB5s");
  return {MagicsClassOf(layer, record.exposures[0]), lines};
}

class IltWriter {
 public:
  IltWriter(const ScanHeader& header, const LayerSource& layers,
            const WriteBytes& write)
      : header_(header), layers_(layers), zip_(write) {}

  absl::Status Write() {
    if (!own_) MP_RETURN_IF_ERROR(MakeMembers());
    MP_RETURN_IF_ERROR(Measure());
    for (size_t first = 0, end = 0; first < source_.cli.size(); first = end) {
      int64_t waiting = 0;
      for (++end; end < source_.cli.size() &&
                  waiting + vectors_[end] <= kWaitingVectors;
           ++end)
        waiting += vectors_[end];
      MP_RETURN_IF_ERROR(WriteMembers(first, end));
    }
    for (const auto& [name, content] : source_.files)
      MP_RETURN_IF_ERROR(zip_.Add(name, content));
    return zip_.Finish();
  }

 private:
  // A machine runs the members in their order, so each record takes the first
  // that suits it from the last record's on. A member is added where there is
  // none.
  std::vector<Share> ShareOut(const ToolpathLayer& layer) {
    std::vector<Share> shares;
    size_t member = 0;
    ForEachRecord(layer, {}, [&](const ScanRecord& record) {
      if (keys_.size() > kMaxIltMembers) return;
      MemberKey key = KeyOf(header_, layer, record);
      const auto found = std::find(keys_.begin() + member, keys_.end(), key);
      if (found == keys_.end()) {
        member += shares.empty() ? 0 : 1;
        keys_.insert(keys_.begin() + member, std::move(key));
      } else {
        member = found - keys_.begin();
      }
      if (shares.empty() || shares.back().member != member)
        shares.push_back({member, record.exposures});
      shares.back().exposures = {
          shares.back().exposures.data(),
          record.exposures.data() + record.exposures.size()};
    });
    return shares;
  }

  std::vector<Share> SharesOf(const ToolpathLayer& layer) {
    std::vector<Share> shares;
    if (!own_) {
      for (size_t member = 0; member < keys_.size(); ++member)
        shares.push_back({member});
      for (const Share& share : ShareOut(layer)) shares[share.member] = share;
      return shares;
    }
    const std::span<const Directive> all = layer.directives;
    for (size_t start = 0, end = 1; start < all.size(); start = end++) {
      while (end < all.size() && all[end].kind != Directive::Kind::kLayer)
        ++end;
      const size_t limit =
          end < all.size() ? all[end].before : layer.exposures.size();
      shares.push_back(
          {static_cast<size_t>(all[start].number),
           std::span(layer.exposures)
               .subspan(all[start].before, limit - all[start].before),
           all.subspan(start + 1, end - start - 1)});
    }
    return shares;
  }

  absl::Status MakeMembers() {
    double last_mm = -INFINITY;
    MP_RETURN_IF_ERROR(ForEachLayer(layers_, [&](const ToolpathLayer& layer) {
      if (layer.z_mm <= std::exchange(last_mm, layer.z_mm) +
                            2 * kSameIltHeightMm + 2e-7 * std::abs(layer.z_mm))
        return BadInput(
            "layer {} lies no higher than the one before it, which ILT cannot "
            "hold",
            layer.number);
      ShareOut(layer);
      if (keys_.size() <= kMaxIltMembers) return absl::OkStatus();
      return BadInput(
          "by layer {}, the changes of beam and role need more ILT members "
          "than the limit of {}; use another format",
          layer.number, kMaxIltMembers);
    }));
    if (keys_.empty())
      return BadInput("there are no exposures, and so no members for an ILT");
    std::map<std::string, int> sections;
    std::string table = "; Build Parameter File\r\n\r\n";
    for (const auto& [magics_class, lines] : keys_) {
      const std::string name =
          MagicsName(++sections[magics_class], magics_class);
      source_.cli.push_back({.name = name, .encoding = CliEncoding::kLong});
      table += fmt::format("[{}]\r\n{}\r\n", name, lines);
    }
    source_.files = {{"modelsection_param.txt", table}};
    return absl::OkStatus();
  }

  absl::Status Measure() {
    headers_.resize(
        source_.cli.size(),
        {.parts = own_ ? std::map<int, std::string>() : header_.parts,
         .first_layer = 0});
    vectors_.resize(source_.cli.size());
    return ForEachLayer(layers_, [&](const ToolpathLayer& layer) {
      for (const Share& share : SharesOf(layer)) {
        ScanHeader& header = headers_[share.member];
        // Settings are inherited only from layers that are left out.
        if (header.layers++ == 0 && header_.first_layer > 1)
          header.first_layer = layer.number;
        header.Enclose(layer.z_mm, share.exposures);
        vectors_[share.member] +=
            1 + std::ssize(share.exposures) + std::ssize(share.directives);
      }
      return absl::OkStatus();
    });
  }

  void AppendShare(const ToolpathLayer& layer, const Share& share,
                   std::string& out) const {
    ToolpathLayer own{layer.number,
                      layer.z_mm,
                      {share.exposures.begin(), share.exposures.end()}};
    if (!share.exposures.empty()) own.styles = layer.styles;
    for (const Directive& directive : share.directives)
      own.directives.emplace_back(directive).before -=
          share.exposures.data() - layer.exposures.data();
    AppendCliLayer(CliFormOf(source_.cli[share.member]), headers_[share.member],
                   own, out);
  }

  absl::Status WriteMembers(size_t first, size_t end) {
    std::vector<std::string> contents(end - first);
    for (size_t member = first; member < end; ++member)
      AppendCliHeader(CliFormOf(source_.cli[member]), headers_[member],
                      contents[member - first]);
    MP_RETURN_IF_ERROR(zip_.Begin(source_.cli[first].name));
    MP_RETURN_IF_ERROR(ForEachLayer(layers_, [&](const ToolpathLayer& layer) {
      for (const Share& share : SharesOf(layer)) {
        if (share.member >= first && share.member < end)
          AppendShare(layer, share, contents[share.member - first]);
      }
      return zip_.Append(std::exchange(contents[0], {}));
    }));
    for (size_t member = first; member < end; ++member) {
      if (member > first)
        MP_RETURN_IF_ERROR(zip_.Begin(source_.cli[member].name));
      if (source_.cli[member].encoding == CliEncoding::kText)
        contents[member - first] += kCliFooter;
      MP_RETURN_IF_ERROR(zip_.Append(contents[member - first]));
      MP_RETURN_IF_ERROR(zip_.End());
    }
    return absl::OkStatus();
  }

  const ScanHeader& header_;
  const LayerSource& layers_;
  ZipWriter zip_;
  const bool own_ = header_.source.syntax == Syntax::kIlt;
  ScanSource source_ = own_ ? header_.source : ScanSource();
  // By member.
  std::vector<MemberKey> keys_;
  std::vector<ScanHeader> headers_;
  std::vector<int64_t> vectors_;
};

}  // namespace

std::optional<ToolpathLayer> ContoursByBeam(const ScanHeader& header,
                                            const ToolpathLayer& layer) {
  if (!header.source.format.empty()) return std::nullopt;
  const std::vector<Exposure>& all = layer.exposures;
  const auto is_contour = [](const Exposure& e) {
    return e.kind == ExposureKind::kContour;
  };
  const auto begin = std::find_if(all.begin(), all.end(), is_contour);
  const auto end = std::find_if_not(begin, all.end(), is_contour);
  const auto like_first = [&](const Exposure& e) {
    return e.power_w == begin->power_w &&
           SameSpeed(SpeedMmS(e), SpeedMmS(*begin));
  };
  if (std::is_partitioned(begin, end, like_first)) return std::nullopt;
  ToolpathLayer held = layer;
  const auto first = held.exposures.begin() + (begin - all.begin());
  std::stable_partition(first, first + (end - begin), like_first);
  return held;
}

absl::Status WriteIlt(const ScanHeader& header, const LayerSource& layers,
                      const WriteBytes& write) {
  const LayerSource held = [&]() -> NextLayer {
    return [&, next = layers()]() mutable {
      absl::StatusOr<std::optional<ToolpathLayer>> layer = next();
      if (!layer.ok() || !*layer) return layer;
      if (auto changed = ContoursByBeam(header, **layer))
        *layer = std::move(changed);
      return layer;
    };
  };
  return IltWriter(header, held, write).Write();
}

}  // namespace meltpath
