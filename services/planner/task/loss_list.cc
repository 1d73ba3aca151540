#include "services/planner/task/loss_list.h"

namespace meltpath::planner {

void LossList::Count(const v1::Loss& loss) {
  // A file may have an unknown thing of another name in every layer.
  constexpr size_t kMaxListed = 400;
  v1::Loss own = loss;
  if (losses_.size() >= kMaxListed &&
      !losses_.contains({own.format(), own.message()}))
    own.set_message(fmt::format("The format {} loses more of the kind \"{}\".",
                                own.format(), own.what()));
  const auto [known, added] =
      losses_.try_emplace({own.format(), own.message()}, own);
  if (!added) known->second.set_layers(known->second.layers() + own.layers());
}

void LossList::Add(const std::set<Loss>& losses, int layer) {
  for (const Loss& loss : losses) {
    if (loss.harmless) {
      notes_.insert(loss.message);
      continue;
    }
    v1::Loss message;
    message.set_format(loss.format);
    message.set_what(std::string(NameOf(loss.what)));
    message.set_message(loss.message);
    message.set_layers(layer > 0 ? 1 : 0);
    message.set_first_layer(layer);
    Count(message);
  }
}

void LossList::Add(const google::protobuf::RepeatedPtrField<v1::Loss>& losses) {
  for (const v1::Loss& loss : losses) Count(loss);
}

void LossList::Write(google::protobuf::RepeatedPtrField<v1::Loss>& losses,
                     std::set<std::string>& warnings) const {
  warnings.insert(notes_.begin(), notes_.end());
  for (const auto& [key, loss] : losses_) {
    *losses.Add() = loss;
    warnings.insert(loss.message());
  }
}

}  // namespace meltpath::planner
