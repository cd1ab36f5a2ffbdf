#include "text.hpp"

#include <fmt/format.h>

#include "imp/message/names.hpp"
#include "io/console.hpp"
#include "io/escape.hpp"
#include "tables.hpp"
#include "views/picture.hpp"

namespace imptool::sim {
namespace {

using imp::link::HostSpec;

void write_heading(Text& out, imp::Time time, const HostSpec& sender, const HostSpec& receiver,
                   unsigned link) {
  out << Seconds{std::chrono::floor<std::chrono::microseconds>(time)} << ' '
      << for_terminal(sender.name) << " > " << for_terminal(receiver.name) << ", link " << link
      << ": ";
}

/// Every column is flush right, and a group's title has dashes to show its columns.
void write_aligned(Text& out, const Table& table) {
  constexpr std::string_view gap = "  ";
  if (table.rows.empty()) return;
  std::vector<std::size_t> widths;
  std::string titles;
  std::vector<std::string> headings;
  for (const auto& [title, own_headings] : table.groups) {
    std::size_t span = 0;
    for (const std::string_view heading : own_headings) {
      std::size_t width = std::max(heading.size(), own_headings.size() == 1 ? title.size() : 0);
      for (const auto& cells : table.rows) width = std::max(width, cells[widths.size()].size());
      span += (span == 0 ? 0 : gap.size()) + width;
      widths.push_back(width);
      headings.emplace_back(heading);
    }
    if (!titles.empty()) titles += gap;
    titles += title.empty() || own_headings.size() == 1
                  ? fmt::format("{:>{}}", title, span)
                  : fmt::format("{:-^{}}", fmt::format(" {} ", title), span);
  }
  const auto write_row = [&](const std::vector<std::string>& cells) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      out << (i == 0 ? "" : gap) << fmt::format("{:>{}}", cells[i], widths[i]);
    }
    out << '\n';
  };
  out << '\n' << titles << '\n';
  write_row(headings);
  std::ranges::for_each(table.rows, write_row);
  if (!table.note.empty()) out << table.note << '\n';
}

void write_stream(Text& out, const StreamResult& result) {
  const auto& [from, to, stream, outcome] = result;
  out << "stream " << for_terminal(from) << " > " << for_terminal(to) << ": "
      << outcome.received_bits / stream.byte_size;
  if (!outcome.is_whole) out << " of " << stream.bytes;
  out << " bytes of " << stream.byte_size << " bits ";
  if (outcome.wrong_bit) {
    out << "ARRIVED WRONG, from bit " << *outcome.wrong_bit + 1;
  } else {
    out << "arrived bit for bit";
  }
  if (outcome.bits_per_second() > 0) {
    out << " in "
        << Seconds{std::chrono::floor<std::chrono::microseconds>(outcome.ended - outcome.opened)}
        << fmt::format(" simulated seconds, {:.1f} kbit/s", outcome.bits_per_second() / 1000);
  }
  if (!outcome.is_whole && outcome.failure != imp::host::Failure::none) {
    out << "; then it broke: " << describe(outcome.failure);
  }
  out << '\n';
}

void write_outcome(Text& out, const imp::link::Outcome& outcome) {
  out << counted(outcome.sent, "message") << " sent in "
      << Seconds{std::chrono::floor<std::chrono::microseconds>(outcome.duration)}
      << " simulated seconds: " << outcome.delivered - outcome.wrong << " arrived bit for bit, "
      << outcome.wrong << " arrived wrong, " << outcome.failures << " reported undelivered";
  if (outcome.discarded != 0) out << ", " << outcome.discarded << " taken by fake hosts";
  if (outcome.unanswered != 0) out << ", " << outcome.unanswered << " unanswered";
  if (outcome.dropped != 0) out << "; " << outcome.dropped << " more dropped before sending";
  out << '\n';
}

}  // namespace

void write_delivery(Output& output, const imp::link::Delivery& delivery, bool explains) {
  Text& out = output.text();
  write_heading(out, delivery.time, delivery.sender, delivery.receiver, delivery.link);
  out << delivery.text.bit_count() << " bits ";
  preview(out, delivery.text);
  out << (delivery.is_exact ? " arrived bit for bit\n" : " ARRIVED WRONG\n");
  const imp::WordSize from = delivery.sender.word_size;
  const imp::WordSize to = delivery.receiver.word_size;
  list_words(out, fmt::format("  sent,     {:2}-bit:", from.bits()), from,
             unpack(from, delivery.sent));
  list_words(out, fmt::format("  received, {:2}-bit:", to.bits()), to, delivery.received_words);
  if (delivery.fill_bits != 0) {
    out << "  fill:             "
        << counted(delivery.fill_bits, delivery.sender.marking ? "marking bit" : "zero")
        << " from the sender, to make whole words\n";
  }
  const std::size_t length = strip(to, delivery.received_words).message.bit_count();
  const std::size_t padded = imp::padded_bit_count(length);
  if (explains) {
    draw(out, {to, {}, {delivery.received_words.begin(), delivery.received_words.end()}, length},
         output.has_colour());
  } else {
    out << "  padding:          after " << length << " bits, a 1 and "
        << counted(padded - length - 1, "zero") << " from the IMP, then "
        << delivery.received_words.size() * to.bits() - padded << " from the host\n";
  }
  out << '\n';
}

void write_failure(Text& out, const imp::link::Failure& failure) {
  write_heading(out, failure.time, failure.sender, failure.receiver, failure.reply.link);
  out << "not delivered: " << type_name(failure.reply, imp::Direction::to_host, imp::Era::of_1973);
  const auto reason = subtype_name(failure.reply, imp::Direction::to_host, imp::Era::of_1973);
  if (!reason.empty()) out << " (" << reason << ')';
  out << "\n\n";
}

void write_totals(Text& out, const Run& run, std::string_view prefix) {
  if (run.is_partial) out << prefix << partial_notice << '\n';
  for (const StreamResult& stream : run.streams) write_stream(out << prefix, stream);
  if (run.has_messages() || run.streams.empty()) write_outcome(out << prefix, run.outcome);
}

void write_tables(Text& out, const Run& run) {
  constexpr std::size_t busiest_lines = 3;
  if (!run.has_messages()) return;
  write_aligned(out, hops_table(run.results));
  write_aligned(out, word_size_table(run.results));
  write_aligned(out, line_table(run.results, busiest_lines));
}

}  // namespace imptool::sim
