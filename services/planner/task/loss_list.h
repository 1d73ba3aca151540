// Gathers what a job's files lose, for its warnings and its result.

#pragma once

#include <map>

#include "common/formats/losses.h"
#include "meltpath/v1/plan.pb.h"

namespace meltpath::planner {

class LossList {
 public:
  // `layer` is 0 for the file as a whole. Layers come from the bottom.
  void Add(const std::set<Loss>& losses, int layer = 0);
  // What another list has written, of higher layers.
  void Add(const google::protobuf::RepeatedPtrField<v1::Loss>& losses);

  // The harmless ones are only among the warnings.
  void Write(google::protobuf::RepeatedPtrField<v1::Loss>& losses,
             std::set<std::string>& warnings) const;

 private:
  void Count(const v1::Loss& loss);

  // By format and message.
  std::map<std::pair<std::string, std::string>, v1::Loss> losses_;
  std::set<std::string> notes_;
};

}  // namespace meltpath::planner
