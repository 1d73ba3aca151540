#include "common/formats/obj_file.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>

#include "absl/strings/ascii.h"
#include "common/base/limits.h"
#include "common/base/lists.h"
#include "common/text/decode.h"
#include "common/text/lines.h"
#include "common/text/numbers.h"
#include "common/text/rows.h"
#include "common/text/units.h"

namespace meltpath {
namespace {

// As many as triangles have that share none.
constexpr size_t kMaxObjCorners = 3 * kMaxTriangles;
constexpr size_t kMaxStatementBytes = 16 << 20;
constexpr size_t kMaxObjObjects = 100'000;
constexpr size_t kMaxNamedStatements = 5;
// They say how a model looks, or only prepare for a surface.
constexpr std::string_view kShapelessStatements =
    "vn vt vp g s mg usemtl mtllib usemap maplib lod bevel c_interp d_interp "
    "shadow_obj trace_obj ctech stech bmat step curv2 sp con";

class ObjReader {
 public:
  absl::Status TakeLine(std::string_view line) {
    ++line_;
    const size_t comment = std::min(line.find('#'), line.size());
    if (file_.vertices.empty() && file_.unit.empty())
      file_.unit = DeclaredLengthUnit(line.substr(comment, kHeadBytes));
    line = Trim(line.substr(0, comment));
    // A spreadsheet leaves empty cells.
    while (line.ends_with(';') || line.ends_with(',')) line.remove_suffix(1);
    const bool continued = line.ends_with('\\');
    if (!continued && statement_.empty()) return TakeStatement(line);
    statement_.append(line.substr(0, line.size() - continued)) += ' ';
    if (statement_.size() > kMaxStatementBytes)
      return BadInput("the statement is longer than the limit of {} MiB",
                      kMaxStatementBytes >> 20);
    return continued ? absl::OkStatus()
                     : TakeStatement(std::exchange(statement_, {}));
  }

  absl::StatusOr<ObjFile> Finish() {
    if (!statement_.empty() || curve_)
      return BadInput("the file is cut off within its last {}",
                      curve_ ? "curve" : "statement");
    for (const ObjFile::Element& element : file_.elements) {
      for (const uint32_t corner : file_.CornersOf(element)) {
        if (corner < file_.vertices.size()) continue;
        return BadInput(
            "line {}: there is no vertex {}; they count from 1 to {}",
            element.line, corner + 1, file_.vertices.size());
      }
    }
    if (!unread_.empty()) {
      file_.warnings.push_back(fmt::format(
          "Lines that start with {} are not read.", Listed(unread_, " or ")));
    }
    if (weighted_) {
      file_.warnings.emplace_back(
          "Some vertices have a fourth number. It is a weight for curves, and "
          "does not move them.");
    }
    return std::move(file_);
  }

 private:
  struct Curve {
    // The part of it that is drawn.
    std::array<double, 2> range;
    std::vector<double> knots;
  };

  absl::Status TakeStatement(std::string_view statement) {
    TextReader words(statement);
    const std::string kind =
        absl::AsciiStrToLower(std::string(words.NextWord()));
    if (kind == "v") return ReadVertex(words);
    if (kind == "f" || kind == "fo") return ReadElement(words, true);
    if (kind.empty() || IsOneOf(kind, kShapelessStatements))
      return absl::OkStatus();
    if (kind == "l") return ReadElement(words, false);
    if (kind == "o") return StartObject(Trim(words.NextLine()));
    if (IsOneOf(kind, "cstype deg curv parm end"))
      return ReadCurveStatement(kind, words);
    if (IsOneOf(kind, "surf bsp bzp cdp cdc")) {
      return BadInput(
          "{} is free-form geometry, which Meltpath does not read; export "
          "polygons",
          Quoted(kind));
    }
    if (kind == "call")
      return BadInput("it calls another file; export the model as one");
    if (IsRowOfNumbers(kind, 1) && IsRowOfNumbers(statement, 3)) {
      return BadInput(
          "{} has numbers, but no keyword; to continue a line, end it with \\",
          Quoted(statement));
    }
    if (unread_.size() < kMaxNamedStatements) unread_.insert(Quoted(kind));
    return absl::OkStatus();
  }

  absl::Status ReadVertex(TextReader& words) {
    if (file_.vertices.size() == kMaxObjCorners)
      return BadInput("more vertices than the limit of {}", kMaxObjCorners);
    Point3& p = file_.vertices.emplace_back();
    for (double* value : {&p.x, &p.y, &p.z}) {
      const std::string_view word = words.NextWord();
      if (word.empty()) return BadInput("a vertex needs x, y and z");
      MP_ASSIGN_OR_RETURN(*value, mark_.Parse(word));
    }
    // Three or more further numbers are a colour.
    if (const std::string_view weight = words.NextWord();
        !weight.empty() && words.NextWord().empty()) {
      MP_ASSIGN_OR_RETURN(const double value, mark_.Parse(weight));
      weighted_ |= value != 1;
    }
    return absl::OkStatus();
  }

  absl::Status ReadElement(TextReader& words, bool face) {
    ObjFile::Element element{face, object_, line_,
                             static_cast<uint32_t>(file_.corners.size()), 0};
    for (auto word = words.NextWord(); !word.empty(); word = words.NextWord()) {
      MP_ASSIGN_OR_RETURN(const int number,
                          ParseInteger(word.substr(0, word.find('/'))));
      const int64_t index =
          number < 0 ? std::ssize(file_.vertices) + number : number - 1;
      if (index < 0) {
        return BadInput(
            "there is no vertex {}; they count from 1, or back from -1 to -{}",
            number, file_.vertices.size());
      }
      if (file_.corners.size() == kMaxObjCorners)
        return BadInput("more corners than the limit of {}", kMaxObjCorners);
      file_.corners.push_back(index);
      ++element.count;
    }
    if (element.count < 2) return BadInput("it joins fewer than two vertices");
    element.face &= element.count > 2;
    file_.elements.push_back(element);
    return absl::OkStatus();
  }

  absl::Status StartObject(std::string_view name) {
    const auto [known, fresh] =
        numbers_.emplace(name.substr(0, 256), file_.objects.size());
    if (fresh) file_.objects.push_back(known->first);
    object_ = known->second;
    if (file_.objects.size() <= kMaxObjObjects) return absl::OkStatus();
    return BadInput("more objects than the limit of {}", kMaxObjObjects);
  }

  absl::Status ReadCurveStatement(const std::string& kind, TextReader& words) {
    if (kind == "cstype") {
      const std::string_view first = words.NextWord();
      basis_ = absl::AsciiStrToLower(std::string(
          EqualsIgnoringCase(first, "rat") ? words.NextWord() : first));
    } else if (kind == "deg") {
      MP_ASSIGN_OR_RETURN(degree_, ParseInteger(words.NextWord()));
    } else if (kind == "curv") {
      return StartCurve(words);
    } else if (kind == "parm" && curve_) {
      words.NextWord();
      for (auto word = words.NextWord(); !word.empty();
           word = words.NextWord()) {
        MP_ASSIGN_OR_RETURN(curve_->knots.emplace_back(), mark_.Parse(word));
      }
    } else if (kind == "end" && curve_) {
      return CheckCurve(*std::exchange(curve_, std::nullopt));
    }
    return absl::OkStatus();
  }

  // Only these run straight from each control point to the next.
  absl::Status StartCurve(TextReader& words) {
    if (curve_) return BadInput("the curve before this one has no \"end\"");
    if (degree_ != 1 || !IsOneOf(basis_, "bspline bezier")) {
      return BadInput(
          "a curve of type {} and degree {} is not read, only a B-spline or "
          "Bezier curve of degree 1; export curves as polylines",
          Quoted(basis_), degree_);
    }
    Curve curve{};
    for (double& end : curve.range) {
      MP_ASSIGN_OR_RETURN(end, mark_.Parse(words.NextWord()));
    }
    curve_ = curve;
    return ReadElement(words, false);
  }

  absl::Status CheckCurve(const Curve& curve) const {
    // A B-spline of degree 1 has a spare knot at each end.
    const size_t spare = basis_ == "bspline" ? 1 : 0;
    if (curve.knots.size() < 2 + 2 * spare) return absl::OkStatus();
    const double first = curve.knots[spare];
    const double last = curve.knots[curve.knots.size() - 1 - spare];
    const double slack = 1e-5 * std::abs(last - first);
    const auto [from, to] = std::minmax(curve.range[0], curve.range[1]);
    if (from <= first + slack && to >= last - slack) return absl::OkStatus();
    return BadInput(
        "the curve is trimmed to {} to {}, of {} to {}; export curves as "
        "polylines",
        from, to, first, last);
  }

  ObjFile file_;
  DecimalMark mark_;
  uint32_t line_ = 0;
  // What a backslash has carried over.
  std::string statement_;
  std::map<std::string, int> numbers_ = {{"", 0}};
  int object_ = 0;
  std::string basis_;
  int degree_ = 0;
  std::optional<Curve> curve_;
  std::set<std::string> unread_;
  bool weighted_ = false;
};

}  // namespace

bool StartsLikeObj(std::string_view head) {
  if (!LooksLikeText(head)) return false;
  const std::string start = StartOf(head, kObjHeadBytes);
  for (TextReader lines(start); !lines.done();) {
    TextReader words(lines.NextLine());
    if (words.NextWord() == "v" && IsRowOfNumbers(words.NextLine(), 3))
      return true;
  }
  return false;
}

absl::StatusOr<ObjFile> ReadObj(const ByteSource& source) {
  ObjReader reader;
  MP_RETURN_IF_ERROR(ForEachLine(
      source,
      [&](std::string_view line, bool&) { return reader.TakeLine(line); },
      kMaxStatementBytes));
  return reader.Finish();
}

}  // namespace meltpath
