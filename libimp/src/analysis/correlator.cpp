// `Correlator` is the public face of `detail::Window`.
#include "imp/analysis/correlator.hpp"

#include "across_host_links/window.hpp"

namespace imp::analysis {

class Correlator::State : public detail::Window {
  using Window::Window;
};

Correlator::Correlator(Hosts& hosts, Era era, Observer observer)
    : state_(std::make_unique<State>(hosts, era, State::Observer{std::move(observer)})) {}

Correlator::~Correlator() = default;

void Correlator::add(std::uint64_t number, const Record& record, const Decoded& decoded) {
  if (!record.is_message()) return;
  const HostId host = record.line ? nobody : state_->hosts().on_link(record.channel);
  state_->add(host, {number, record.time}, record, decoded);
}

void Correlator::finish() { state_->finish(); }

}  // namespace imp::analysis
