// Reads the lines of an emulated IMP's host interfaces, under `set hi1 debug=MSG` or plain `set hi1
// debug`. The IMP moves a message in pieces, each logged as a heading and then its words.
#include <map>

#include "debug_line.hpp"
#include "device_log.hpp"
#include "edge.hpp"
#include "h316_pieces.hpp"

namespace imp::capture {
namespace {

/// Joins the pieces into messages, for each interface and direction.
class H316Log final : public DeviceLog {
 public:
  explicit H316Log(LogContext& context) : context_(context) {}

  Line read(std::string_view body) override {
    // People cut the device's name off too.
    const bool is_bare = is_bare_message_line(body);
    const std::string_view device = is_bare ? "HI" : take_token(body);
    if (!is_h316_device(device, "HI")) return Line::other;
    const std::string_view kind = is_bare && !body.starts_with("MSG:") ? "MSG:" : take_token(body);
    if (kind == "IO:") return read_io(device, body);
    if (kind != "MSG:") return Line::other;
    if (const auto heading = parse_heading(body)) {
      begin_piece(device, heading->is_sent ? Direction::to_host : Direction::to_imp,
                  heading->words);
    } else if (take_token(body) == "-") {
      return read_words(device, body);
    } else {
      refuse_line(device,
                  "expected \"message sent (length=N)\", \"message received (length=N)\" or words");
    }
    return Line::read;
  }

  void finish() override {
    if (current_ != nullptr) end_piece(Damage::cut_short);
    for (auto& [key, stream] : streams_) {
      if (!stream.message.bits.empty() && !stream.may_be_whole) {
        const bool is_edge = is_near_edge(stream.message.time, context_.time);
        (is_edge ? mark_edge : mark)(stream, Damage::cut_short);
      }
      finish(stream);
    }
  }

 private:
  /// One direction of one interface.
  struct Stream {
    Record message;
    Position where;
    /// The message may have ended with its latest piece; the next piece will tell.
    bool may_be_whole = false;
    bool has_begun = false;
    /// Whether the next piece ends the message, if an IO line has said so.
    std::optional<bool> is_final;
  };

  Stream& stream_of(std::string_view device, Direction direction) {
    Stream& stream = streams_[{std::string(device), direction}];
    std::string& channel = stream.message.channel;
    if (channel.empty()) channel = context_.admit(context_.channel_of(device));
    stream.message.direction = direction;
    return stream;
  }

  Line read_io(std::string_view device, std::string_view text) {
    if (take_token(text) != "start") return Line::other;
    const std::string_view what = take_token(text);
    if (what != "final" && what != "output") return Line::other;
    if (current_ != nullptr) end_piece(Damage::lost_piece);
    stream_of(device, Direction::to_host).is_final = what == "final";
    return Line::read;
  }

  /// Reports a line that cannot be read. It may have been part of any message under way on the
  /// device, so those are marked as damaged.
  void refuse_line(std::string_view device, const char* cause) {
    for (const Direction direction : {Direction::to_host, Direction::to_imp}) {
      const auto stream = streams_.find({std::string(device), direction});
      if (stream == streams_.end()) continue;
      if (&stream->second != current_ && std::exchange(stream->second.may_be_whole, false)) {
        finish(stream->second);
      }
      if ((!stream->second.message.bits.empty() || &stream->second == current_)) {
        mark(stream->second, Damage::lost_piece);
      }
    }
    context_.report({Severity::error, Errc::bad_syntax, context_.where, cause});
  }

  void begin_piece(std::string_view device, Direction direction, std::size_t length) {
    if (current_ != nullptr) end_piece(Damage::lost_piece);
    current_ = &stream_of(device, direction);
    piece_.clear();
    piece_words_ = length;
    if (length == 0) end_piece(Damage::none);
  }

  /// Skips words whose heading came before the start of the log.
  Line pass_over_first_words() {
    if (!std::exchange(has_begun_midway_, true)) {
      context_.report({Severity::note,
                       {},
                       context_.where,
                       "these words are the end of a piece that began before the log; left out"});
    }
    tally(context_.passed_over, "lines of words from before the first message");
    return Line::read;
  }

  Line read_words(std::string_view device, std::string_view text) {
    if (streams_.empty()) return pass_over_first_words();
    for (auto token = take_token(text); !token.empty(); token = take_token(text)) {
      const auto word = parse_h316_word(token);
      if (current_ == nullptr) {
        refuse_line(device, "no line announces these words");
        return Line::read;
      }
      if (!word) {
        end_piece(Damage::lost_piece);
        context_.report({Severity::error, Errc::bad_syntax, context_.where,
                         excerpt(token) + " is not a 16-bit word of six octal digits"});
        return Line::read;
      }
      piece_.append_word(*word, 16);
      if (piece_.bit_count() == piece_words_ * 16) end_piece(Damage::none);
    }
    return current_ != nullptr ? Line::data : Line::read;
  }

  void end_piece(Damage damage) {
    Stream& stream = *std::exchange(current_, nullptr);
    Record& message = stream.message;
    const auto is_final = std::exchange(stream.is_final, std::nullopt);
    if (std::exchange(stream.may_be_whole, false) && piece_words_ != 0 &&
        starts_message(piece_, piece_words_, message.direction)) {
      finish(stream);
    }
    if (!std::exchange(stream.has_begun, true) && is_final != true &&
        is_later_piece(piece_, piece_words_, message.direction)) {
      mark_edge(stream, Damage::after_gap);
    }
    const std::size_t room = max_record_bits - message.bits.bit_count();
    if (piece_.bit_count() > room) mark(stream, Damage::too_long);
    message.bits.append(piece_.view().first(room));
    (damage == Damage::cut_short ? mark_edge : mark)(stream, damage);
    message.time = context_.time;
    stream.where = context_.where;

    const PieceEnd end = piece_words_ == 0 || is_final == true ? PieceEnd::yes
                         : is_final                            ? PieceEnd::no
                                    : ends_message(message.bits, piece_words_, message.direction);
    stream.may_be_whole = end == PieceEnd::perhaps;
    if (end == PieceEnd::yes) finish(stream);
  }

  /// Records the damage, unless the message has some already.
  static void mark(Stream& stream, Damage damage) noexcept {
    if (stream.message.damage == Damage::none) stream.message.damage = damage;
  }

  /// Records damage that is due only to where the log starts or ends.
  static void mark_edge(Stream& stream, Damage damage) noexcept {
    stream.message.is_at_edge |= stream.message.damage == Damage::none;
    mark(stream, damage);
  }

  void finish(Stream& stream) {
    if (stream.message.bits.empty() && stream.message.damage == Damage::none) return;
    context_.finished.push_back({stream.message, stream.where});
    const Direction direction = stream.message.direction;
    stream.message.clear();
    stream.message.direction = direction;
  }

  LogContext& context_;
  std::map<std::pair<std::string, Direction>, Stream> streams_;
  Stream* current_ = nullptr;  // The stream whose piece is being read, if any.
  BitString piece_;
  std::size_t piece_words_ = 0;
  bool has_begun_midway_ = false;
};

}  // namespace

std::unique_ptr<DeviceLog> read_h316_log(LogContext& context) {
  return std::make_unique<H316Log>(context);
}

}  // namespace imp::capture
