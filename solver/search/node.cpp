#include "solver/search/node.h"

namespace minlp {

bool Path::MoveTo(const std::shared_ptr<Frame>& frame) {
  missing_.clear();
  const std::shared_ptr<Frame>* link = &frame;
  for (; *link && ((*link)->depth >= steps_.size() || steps_[(*link)->depth].frame != *link); link = &(*link)->parent) {
    missing_.push_back(link);
  }
  steps_.resize(*link ? (*link)->depth + 1 : 0);
  domain_.Undo(Mark());
  for (auto next = missing_.rbegin(); next != missing_.rend(); ++next) {
    for (const BoundChange& change : (**next)->changes) {
      if (!domain_.Replay(change)) return false;
    }
    steps_.push_back({**next, domain_.Mark()});
  }
  return true;
}

std::shared_ptr<Frame> Path::Extend() {
  domain_.ChangesSince(Mark(), changes_);
  auto frame = std::make_shared<Frame>(steps_.empty() ? nullptr : steps_.back().frame, changes_);
  steps_.push_back({frame, domain_.Mark()});
  return frame;
}

}  // namespace minlp
