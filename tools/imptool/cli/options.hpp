// Options that several commands share.
#pragma once

#include <optional>
#include <string>

#include "command.hpp"
#include "imp/capture/reader.hpp"
#include "imp/message/decode.hpp"

namespace imptool {

Argument& add_word_size(Syntax& syntax, std::string help, std::optional<imp::WordSize>& size);
void add_word_format(Syntax& syntax, const std::string& names, const std::string& help,
                     imp::WordFormat& format);
void add_output(Syntax& syntax, std::string& path);
void add_max_bits(Syntax& syntax, std::size_t& max_bits);
void add_era(Syntax& syntax, std::function<void(imp::Era)> take);
void add_bind(Syntax& syntax, std::string& local_host);
imp::Time parse_seconds(const std::string& text);
void add_seconds(Syntax& syntax, std::string names, std::string help, imp::Time& time);

/// The values of --address: a channel, or part of its name, and the address of the host on it.
using ChannelAddresses = std::vector<std::pair<std::string, imp::HostAddress>>;
void add_addresses(Syntax& syntax, ChannelAddresses& addresses);

/// Adds --swap-bytes and --mode32-after.
void add_layout(Syntax& syntax, imp::WordLayout& layout);
/// Throws `UsageError` unless the format and the layout suit the word size.
void check_words(std::optional<imp::WordSize> size, imp::WordFormat format,
                 const imp::WordLayout& layout);

/// Adds -w, the flags that say how a word dump is written and laid out, and --imp-port.
void add_read_options(Syntax& syntax, std::string word_size_help,
                      imp::capture::ReadOptions& options);
void add_lines(Syntax& syntax, imp::capture::ReadOptions& options);
/// Adds --padding, --leader-padding and --era.
void add_decode_options(Syntax& syntax, imp::DecodeOptions& options);

}  // namespace imptool
