#pragma once

#include <cmath>
#include <string>
#include <string_view>

#include "common/geometry/mesh.h"
#include "common/text/numbers.h"

namespace meltpath {

// A G-code program in absolute millimetres. Comments are the product's own
// text, never a user's.
class GcodeText {
 public:
  explicit GcodeText(std::string_view comment) {
    text_.append("; ").append(comment).append("\nG21\nG90");
  }

  GcodeText& Line(std::string_view command) {
    text_.append("\n").append(command);
    return *this;
  }

  GcodeText& Word(char letter, double value) {
    text_ += ' ';
    text_ += letter;
    AppendDecimal(std::round(value * 1e4) / 1e4, text_);
    return *this;
  }

  GcodeText& At(Point3 p) {
    return Word('X', p.x).Word('Y', p.y).Word('Z', p.z);
  }

  std::string Finish() { return Line("M2\n").text_; }

 private:
  std::string text_;
};

}  // namespace meltpath
