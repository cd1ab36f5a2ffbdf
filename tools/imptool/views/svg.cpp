// Draws the ladder diagram of `dump --svg`: a column for each host link, and an arrow for each
// message.
#include <fmt/format.h>

#include "io/escape.hpp"
#include "view.hpp"

namespace imptool {
namespace {

constexpr std::size_t left_margin = 120;
constexpr std::size_t column_width = 560;
constexpr std::size_t gap = 70;
constexpr std::size_t top = 96;
constexpr std::size_t row_height = 26;
constexpr std::size_t longest_label = 80;

std::size_t left_of(std::size_t column) noexcept {
  return left_margin + column * (column_width + gap);
}

/// The columns alternate, so that two IMPs stand side by side between their hosts.
bool has_host_on_left(std::size_t column) noexcept { return column % 2 == 0; }

void write_text(Text& out, std::string_view style, std::size_t x, std::size_t y,
                std::string_view text) {
  out << fmt::format(R"(<text class="{}" x="{}" y="{}">)", style, x, y);
  escape(out, text, Medium::xml);
  out << "</text>\n";
}

}  // namespace

void Ladder::add(const ShownMessage& shown) {
  const std::size_t column =
      std::find(channels_.begin(), channels_.end(), shown.record.channel) - channels_.begin();
  if (arrows_.size() == max_messages || column == max_host_links) {
    ++left_out_;
    return;
  }
  if (column == channels_.size()) channels_.push_back(shown.record.channel);
  Text label;
  describe(label, shown);
  const auto& leader = shown.decoded.leader;
  using enum imp::MessageType;
  const bool is_whole = leader && shown.record.damage == imp::Damage::none;
  const bool is_routine =
      is_whole && (leader->type == nop || leader->type == rfnm || leader->type == interface_reset);
  const char* style = is_whole && leader->carries_text(shown.era) ? "text"
                      : is_routine                                ? "routine"
                                                                  : "fault";
  arrows_.push_back({column, shown.record.direction, style, shown.time, std::string(label.view())});
}

void Ladder::write(Text& out) const {
  const std::size_t bottom = top + arrows_.size() * row_height;
  const std::size_t width = left_of(std::max<std::size_t>(1, channels_.size())) - gap + 50;
  out << fmt::format(
             R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}">)",
             width, bottom + 50)
      << R"(
<title>Messages between hosts and IMPs</title>
<style>
text { font: 11px monospace; text-anchor: middle; fill: currentColor; white-space: pre }
path { stroke: currentColor; fill: none }
.head { font: bold 14px sans-serif } .time { text-anchor: end; color: #666 } .note { text-anchor: start }
.text { color: #14489c } .routine { color: #666 } .fault { color: #b3261e }
</style>
<rect width="100%" height="100%" fill="white"/>
)";
  for (std::size_t column = 0; column < channels_.size(); ++column) {
    write_text(out, "head", left_of(column) + column_width / 2, 28, "link " + channels_[column]);
    for (const bool is_left : {true, false}) {
      const std::size_t x = left_of(column) + (is_left ? 0 : column_width);
      write_text(out, "head", x, 54, is_left == has_host_on_left(column) ? "host" : "IMP");
      out << fmt::format(R"(<path d="M{} 64V{}" stroke-width="2"/>)", x, bottom) << '\n';
    }
  }
  std::size_t y = top;
  for (const Arrow& arrow : arrows_) {
    if (arrow.time) {
      Text time;
      write_text(out, "time", left_margin - 14, y + 4, (time << Seconds{*arrow.time}).view());
    }
    const std::size_t left = left_of(arrow.column);
    out << "<g class=\"" << arrow.style << "\"><title>";
    escape(out, arrow.label, Medium::xml);
    out << fmt::format(R"(</title><path d="M{} {}h{})", left, y, column_width);
    if (arrow.direction != imp::Direction::unknown) {
      const bool points_right =
          (arrow.direction == imp::Direction::to_imp) == has_host_on_left(arrow.column);
      out << (points_right ? "m-9 -4l9 4l-9 4" : fmt::format("M{} {}m9 -4l-9 4l9 4", left, y));
    }
    out << "\"/>";
    const bool fits = arrow.label.size() <= longest_label;
    write_text(out, "label", left + column_width / 2, y - 5,
               fits ? arrow.label : arrow.label.substr(0, longest_label - 3) + "...");
    out << "</g>\n";
    y += row_height;
  }
  if (left_out_ != 0) {
    write_text(out, "note", left_margin, bottom + 28,
               fmt::format("{} more not drawn: the limit is {} messages on {} links.", left_out_,
                           max_messages, max_host_links));
  }
  out << "</svg>\n";
}

}  // namespace imptool
