#include "page.hpp"

#include "imp/codec/padding.hpp"
#include "io/files.hpp"
#include "json_writer.hpp"
#include "picture.hpp"

namespace imptool {
namespace {

using namespace imp::analysis;

constexpr std::string_view page_template =
#include "page_template.inc"
    ;
constexpr std::string_view data_mark = "\"the capture\"";

std::uint32_t number_of(HostId host) noexcept { return static_cast<std::uint32_t>(host); }

std::optional<std::uint64_t> number_of(const std::optional<Sighting>& sighting) noexcept {
  return sighting ? std::optional(sighting->number) : std::nullopt;
}

bool is_listed(const Connection& connection) noexcept {
  return connection.number <= Page::max_connections;
}

std::string title_of(const std::vector<std::string>& paths) {
  std::string title;
  for (const std::string& path : paths) {
    const std::string name = input_name(path);
    title.append(title.empty() ? "" : ", ").append(name, name.rfind('/') + 1);
  }
  return title;
}

Text& next_item(Text& list) { return list << (list.view().empty() ? "" : ",\n"); }

/// Writes JSON into a script element. Each "<" is escaped, so that no "</script>" or "<!--" reaches
/// the browser's parser. That is safe, since JSON has the character only inside strings.
void embed(Output& output, std::string_view json) {
  for (std::size_t at = 0; (at = json.find('<')) != std::string_view::npos;
       json.remove_prefix(at + 1)) {
    output.text() << json.substr(0, at) << "\\u003c";
    output.next();
  }
  output.text() << json;
  output.next();
}

void write_picture(Text& out, const ShownMessage& shown) {
  const imp::Decoded& decoded = shown.decoded;
  Picture picture = picture_of(shown.record, decoded, shown.word_size, shown.layout);
  picture.leader_bits = decoded.message.bit_count() - decoded.text.bit_count();
  JsonObject json(out);
  json.name("hex") << '"' << Hex{decoded.wire} << '"';
  json("word_bits", picture.size.bits())("mode32_after", picture.layout.mode32_after)(
      "ends", part_ends(picture));
  if (picture.is_padded) {
    Text steps;
    draw_steps(steps, picture);
    json("steps", steps.view());
  } else if (decoded.boundary == imp::Boundary::ncp || decoded.boundary == imp::Boundary::ip) {
    picture.is_padded = true;
    picture.words.resize(
        picture.layout.words_for(picture.size, imp::padded_bit_count(picture.message_bits)));
    json("ends_if_padded", part_ends(picture));
  }
}

}  // namespace

Observer Page::observer() {
  return {.on_passage = [this](const Passage& passage) { add_passage(passage); },
          .on_data =
              [this](const Connection& connection, const Piece& piece) {
                if (is_listed(connection)) texts_.add(connection, piece);
              },
          .on_connection =
              [this](const Connection& connection) {
                if (is_listed(connection)) connections_[connection.number] = connection;
              },
          .on_mention =
              [this](const Connection& connection, const Passage& passage) {
                if (is_listed(connection) && shows(passage)) {
                  mentions_[connection.number].insert(passage.first.number);
                }
              }};
}

bool Page::add(const ShownMessage& shown, Hosts& hosts) {
  if (numbers_.size() == max_messages || messages_.view().size() > max_message_bytes) {
    ++left_out_;
    return false;
  }
  numbers_.push_back(shown.number);
  JsonObject json(next_item(messages_));
  if (!shown.record.line) {
    json("host", number_of(*hosts_.insert(hosts.on_link(shown.record.channel)).first));
  }
  Text label;
  describe(label, shown);
  json("label", label.view());
  write_json(json.name("fields"), shown);
  write_picture(json.name("picture"), shown);
  return true;
}

bool Page::shows(const Passage& passage) const {
  return std::ranges::any_of(
      std::array{std::optional(passage.first.number), number_of(passage.sent),
                 number_of(passage.arrived), number_of(passage.replied)},
      [this](std::optional<std::uint64_t> one) {
        return one && std::ranges::binary_search(numbers_, *one);
      });
}

void Page::add_passage(const Passage& passage) {
  if (!shows(passage)) return;
  hosts_.insert({passage.from, passage.to});
  JsonObject json(next_item(passages_));
  json("from", number_of(passage.from))("to", number_of(passage.to))("first", passage.first.number);
  json("sent", number_of(passage.sent))("crossed", number_of(passage.crossed));
  json("arrived", number_of(passage.arrived))("replied", number_of(passage.replied));
  if (passage.has_failed()) json("failed", true);
}

void Page::write_connections(Text& out, const Labeller& labeller) {
  std::string_view separator;
  for (const auto& [number, connection] : connections_) {
    JsonObject json(out << std::exchange(separator, ",\n"));
    Text label;
    describe(label, connection, labeller);
    json("label", label.view())("speaker", speaker_prefix(connection, labeller));
    json("is_cut", texts_.is_cut(number))("messages", mentions_[number]);
    write_json(json.name("fields"), connection, labeller);
  }
}

void Page::write(Output& output, const Origin& origin, Analyzer& analyzer,
                 const Labeller& labeller) {
  Text head;
  {
    JsonObject json(head);
    json("title", title_of(origin.paths))("filter", origin.filter_flags)("left_out", left_out_);
    json.objects("terminal", origin.terminal, [](JsonObject& entry, const Console::Line& line) {
      entry("severity", line.label.substr(0, line.label.find(':')))("text", line.text);
    });
    json.objects("hosts", hosts_, [&labeller](JsonObject& entry, HostId host) {
      const bool is_fake = labeller.hosts.address(host).value_or(imp::HostAddress{}).is_fake();
      entry("id", number_of(host))("name", is_fake ? "IMPs" : labeller.label(host));
    });
    write_summary_json(json.name("summary"), analyzer.summary(), analyzer.findings(), labeller);
    json("last_known", last_known(analyzer.summary(), labeller));
    json.name("findings") << '[';
    std::string_view separator;
    for (const Finding& finding : analyzer.findings().sorted()) {
      write_json(head << std::exchange(separator, ",\n"), finding, labeller);
    }
    head << ']';
    write_connections(json.name("connections") << '[', labeller);
    head << ']';
    json.name("lines") << '[' << texts_.finish() << ']';
    json.name("passages") << '[' << passages_.view() << ']';
  }
  const std::size_t mark = page_template.find(data_mark);
  output.text() << page_template.substr(0, mark);
  embed(output, head.view().substr(0, head.view().size() - 1));
  output.text() << R"(,"messages":[)";
  embed(output, messages_.view());
  output.text() << "]}" << page_template.substr(mark + data_mark.size());
}

}  // namespace imptool
