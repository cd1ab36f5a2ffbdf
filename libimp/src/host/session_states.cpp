// The tables by which a session's states change.
#include "session_states.hpp"

#include <array>
#include <cassert>

namespace imp::host {
namespace {

/// A row for each event, and a column for each state.
template <class State, std::size_t states, std::size_t events>
using Table = std::array<std::array<State, states>, events>;

template <class Rows, class Event, class State>
State look_up(const Rows& table, Event event, State state) noexcept {
  return table[static_cast<std::size_t>(event)][static_cast<std::size_t>(state)];
}

}  // namespace

void SessionStates::take(OpeningEvent event) noexcept {
  using enum Opening;
  // clang-format off
  static constexpr Table<Opening, 4, 4> table{{
    //                   waiting     contacting  requesting  done
    /* contact_asked */ {contacting, contacting, requesting, done},
    /* sockets_known */ {requesting, requesting, requesting, done},
    /* all_open */      {waiting,    contacting, done,       done},
    /* start_again */   {waiting,    waiting,    waiting,    done}}};
  // clang-format on
  assert(ending_ == Ending::none);
  opening_ = look_up(table, event, opening_);
  assert(is_consistent());
}

void SessionStates::take(InputEvent event) noexcept {
  using enum Input;
  // The peer's CLS makes a `dropped` input `whole`, and not `lost`. We would answer for a lost one
  // with a mark, which would fail the peer's session while our output may still be on its way.
  // clang-format off
  static constexpr Table<Input, 7, 8> table{{
    //                   open      dropping  dropped  closing   settling  whole  lost
    /* data */          {open,     dropped,  dropped, lost,     lost,     lost,  lost},
    /* unusable_data */ {lost,     lost,     lost,    lost,     lost,     lost,  lost},
    /* released */      {dropping, dropping, dropped, closing,  settling, whole, lost},
    /* we_close */      {closing,  whole,    lost,    closing,  settling, whole, lost},
    /* peer_closes */   {settling, whole,    whole,   settling, settling, whole, lost},
    /* settled */       {open,     dropping, dropped, closing,  whole,    whole, lost},
    /* we_break_off */  {lost,     lost,     lost,    lost,     lost,     whole, lost},
    /* session_ends */  {lost,     lost,     lost,    lost,     whole,    whole, lost}}};
  // clang-format on
  input_ = look_up(table, event, input_);
  assert(is_consistent());
}

void SessionStates::take(OutputEvent event) noexcept {
  using enum Output;
  // clang-format off
  static constexpr Table<Output, 6, 6> table{{
    //                       open       finishing  draining  closing  whole  lost
    /* finish */            {finishing, finishing, draining, closing, whole, lost},
    /* shut */              {draining,  draining,  draining, closing, whole, lost},
    /* drained */           {open,      finishing, closing,  closing, whole, lost},
    /* peer_closes */       {whole,     whole,     whole,    whole,   whole, lost},
    /* peer_closes_early */ {lost,      lost,      lost,     lost,    whole, lost},
    /* session_ends */      {lost,      lost,      lost,     lost,    whole, lost}}};
  // clang-format on
  output_ = look_up(table, event, output_);
  assert(is_consistent());
}

void SessionStates::end(Ending how) noexcept {
  assert(how != Ending::none);
  take(InputEvent::session_ends);
  take(OutputEvent::session_ends);
  if (ending_ == Ending::none) ending_ = how;
  assert(is_consistent());
}

bool SessionStates::is_consistent() const noexcept {
  const bool are_halves_decided = input_ >= Input::whole && output_ >= Output::whole;
  const bool is_closing_a_half =
      input_ == Input::closing || input_ == Input::settling || output_ == Output::closing;
  return (ending_ == Ending::none || are_halves_decided) &&
         (opening_ == Opening::done || !is_closing_a_half);
}

}  // namespace imp::host
