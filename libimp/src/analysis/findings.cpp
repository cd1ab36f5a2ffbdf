// Groups findings as they come, and merges and sorts the groups at the end.
#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "imp/analysis/finding.hpp"
#include "wording.hpp"

namespace imp::analysis {
namespace {

/// Replaces each host that `host_mark` encloses in the cause with its name.
std::string with_names(std::string_view cause, const Hosts& hosts) {
  std::string out;
  for (std::size_t at = 0; (at = cause.find(detail::host_mark)) != std::string_view::npos;) {
    std::uint32_t id = 0;
    const char* end = std::from_chars(&cause[at] + 1, cause.data() + cause.size(), id).ptr;
    const bool is_host = end != cause.data() + cause.size() && *end == detail::host_mark &&
                         (id < hosts.link_count() || hosts.address(HostId{id}));
    out.append(cause.substr(0, at)).append(is_host ? hosts.name(HostId{id}) : "");
    cause.remove_prefix(is_host ? end + 1 - cause.data() : at + 1);
  }
  return out.append(cause);
}

bool comes_first(const Finding& one, const Finding& other) noexcept {
  return one.severity != other.severity ? one.severity > other.severity
                                        : one.first.number < other.first.number;
}

}  // namespace

std::string_view name_of(Severity severity) noexcept {
  constexpr std::array names{"note", "warning", "error"};
  return names[static_cast<std::size_t>(severity)];
}

Finding* Findings::count(Topic topic, const Sighting& where) {
  if (groups_.size() >= max_finding_groups && !groups_.contains(topic)) {
    topic = {topic.kind, topic.severity, nobody, nobody, UINT32_MAX};
  }
  const auto [at, is_new] = groups_.try_emplace(
      topic,
      Finding{topic.kind, topic.severity, where, {}, 0, {}, topic.from, topic.to, topic.link});
  Finding& finding = at->second;
  ++finding.count;
  if (where.number != 0 && finding.messages.size() < max_listed_messages) {
    finding.messages.push_back(where.number);
  }
  return is_new ? &finding : nullptr;
}

void Findings::keep_only(const std::function<bool(const Topic&)>& is_wanted) {
  std::erase_if(groups_, [&](const auto& group) { return !is_wanted(group.first); });
}

/// Groups are kept apart by `HostId` and by link until here, since only the end of the capture
/// shows which host links and addresses are one host, and `keep_only` may select by link.
std::vector<Finding> Findings::sorted() const {
  const auto known_as = [this](HostId host) {
    const auto address = hosts_ != nullptr ? hosts_->address(host) : std::nullopt;
    return address ? hosts_->at(*address) : host;
  };
  std::map<Topic, std::vector<const Finding*>> joined;
  for (const auto& [topic, finding] : groups_) {
    joined[{topic.kind, topic.severity, topic.spans_hosts ? nobody : known_as(topic.from),
            topic.spans_hosts ? nobody : known_as(topic.to), topic.detail}]
        .push_back(&finding);
  }
  std::vector<Finding> all;
  for (const auto& [topic, parts] : joined) {
    Finding group =
        **std::ranges::min_element(parts, {}, [](auto* one) { return one->first.number; });
    group.from = known_as(group.from);
    group.to = known_as(group.to);
    group.count = 0;
    group.messages.clear();
    std::set<HostId> receivers{group.to};
    for (const Finding* part : parts) {
      group.count += part->count;
      group.messages.insert(group.messages.end(), part->messages.begin(), part->messages.end());
      if (!receivers.insert(known_as(part->to)).second || receivers.size() > max_listed_messages) {
        continue;
      }
      group.advice.cause +=
          detail::join({receivers.size() == 2 ? "; likewise to " : ", ", part->to});
    }
    if (receivers.size() > max_listed_messages) {
      group.advice.cause +=
          detail::join({" and ", receivers.size() - max_listed_messages, " more"});
    }
    std::ranges::sort(group.messages);
    group.messages.resize(std::min(group.messages.size(), max_listed_messages));
    if (hosts_ != nullptr) group.advice.cause = with_names(group.advice.cause, *hosts_);
    all.push_back(std::move(group));
  }
  std::ranges::stable_sort(all, comes_first);
  return all;
}

std::uint64_t Findings::total(Severity severity) const noexcept {
  std::uint64_t sum = 0;
  for (const auto& [topic, finding] : groups_) {
    sum += finding.severity == severity ? finding.count : 0;
  }
  return sum;
}

}  // namespace imp::analysis
