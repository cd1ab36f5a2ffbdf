#include "records.hpp"

#include <fmt/format.h>

#include <functional>
#include <map>
#include <variant>

#include "views/json_writer.hpp"

namespace imptool::sim {

/// A named value in a record.
struct Field {
  /// `std::monostate` stands for a value that does not exist: null in JSON, and empty in CSV.
  using Value = std::variant<std::monostate, bool, std::uint64_t, double, std::string_view>;

  std::string_view name;
  Value value;
  /// Fields of one group make an object in JSON, and have its name before theirs in CSV.
  std::string_view group{};
};

/// Gathers the fields of one record at a time, and passes each record to a writer.
class Records {
 public:
  using Take = std::function<void(const std::vector<Field>&)>;

  /// With `is_blank`, there is just one record, of no run: its fields' names make a heading.
  Records(const Run& run, bool is_blank, Take take)
      : run_(run), is_blank_(is_blank), take_(std::move(take)) {}

  /// Makes a record for each item, whose fields `fill(item)` adds.
  template <class Item, class Fill>
  void each(const std::vector<Item>& items, Fill fill) {
    const std::vector<Item> blank(1);
    for (const Item& item : is_blank_ ? blank : items) {
      fields_.clear();
      count("seed", run_.scenario.seed);
      fill(item);
      add("partial", run_.is_partial);
      take_(fields_);
    }
  }

  void add(std::string_view name, Field::Value value, std::string_view group = "") {
    fields_.push_back({name, value, group});
  }
  void count(std::string_view name, std::optional<std::uint64_t> value,
             std::string_view group = "") {
    add(name, value ? Field::Value(*value) : Field::Value(), group);
  }

 private:
  const Run& run_;
  bool is_blank_;
  Take take_;
  std::vector<Field> fields_;
};

namespace {

using imp::link::Totals;

Field::Value time_of(std::uint64_t samples, imp::Time time) {
  return samples == 0 ? Field::Value() : in_milliseconds(time);
}

void add_times(Records& record, std::string_view group, const imp::link::TimeSummary& times) {
  record.count("count", times.count, group);
  record.add("mean", time_of(times.count, times.mean), group);
  record.add("p50", time_of(times.count, times.p50), group);
  record.add("p95", time_of(times.count, times.p95), group);
  record.add("max", time_of(times.count, times.max), group);
}

template <class Counts>
void add_fates(Records& record, const Counts& counts, std::string_view name_of_sent = "sent") {
  record.count(name_of_sent, counts.sent);
  record.count("delivered", counts.delivered);
  record.count("failed", counts.failed);
  record.count("dropped", counts.dropped);
}

void add_totals(Records& record, const Totals& totals, std::string_view name_of_sent = "sent") {
  add_fates(record, totals, name_of_sent);
  record.count("text_bits", totals.text_bits);
  record.count("fill_bits", totals.fill_bits);
  record.count("padding_bits", totals.padding_bits);
  add_times(record, "round_trip_ms", totals.round_trip);
  add_times(record, "transit_ms", totals.transit);
  add_times(record, "wait_ms", totals.wait);
}

void list_flows(Records& record, const Run& run) {
  std::map<imp::HostAddress, std::string> names;
  for (const imp::link::HostSpec& host : run.scenario.hosts) names[host.address] = host.name;
  // A recording can send to an address that has no host.
  const auto name_of = [&names](imp::HostAddress address) -> std::string_view {
    const auto [entry, is_new] = names.try_emplace(address);
    if (is_new) entry->second = to_string(address);
    return entry->second;
  };
  const auto add_flow = [&](std::string_view from, std::string_view to,
                            std::optional<unsigned> hops, const Totals& totals) {
    record.add("from", from);
    record.add("to", to);
    record.count("hops", hops);
    add_totals(record, totals);
  };
  record.each(run.results.flows, [&](const imp::link::FlowResult& flow) {
    add_flow(name_of(flow.from), name_of(flow.to), flow.hops, flow.totals);
  });
  if (!run.results.other_flows) return;
  record.each(std::vector{*run.results.other_flows},
              [&](const Totals& totals) { add_flow("*", "*", std::nullopt, totals); });
}

void list_hops(Records& record, const Run& run) {
  record.each(run.results.hops, [&](const imp::link::HopsResult& distance) {
    record.count("hops", distance.hops);
    add_totals(record, distance.totals, "messages");
  });
}

void list_word_sizes(Records& record, const Run& run) {
  struct Side {
    unsigned bits = 0;
    std::string_view role;
    Totals totals;
  };
  std::vector<Side> sides;
  for (const imp::link::WordSizeResult& size : run.results.word_sizes) {
    sides.push_back({size.bits, "sender", size.from});
    sides.push_back({size.bits, "receiver", size.to});
  }
  record.each(sides, [&](const Side& side) {
    record.count("word_bits", side.bits);
    record.add("role", side.role);
    add_totals(record, side.totals);
  });
}

void list_lines(Records& record, const Run& run) {
  record.each(run.results.lines, [&](const imp::link::LineResult& line) {
    record.count("from", line.from);
    record.count("to", line.to);
    record.add("utilisation", line.utilisation);
    record.count("packets", line.packets);
    record.count("max_queue", line.max_queue);
  });
}

void list_periods(Records& record, const Run& run) {
  imp::Time time{};
  record.each(run.results.periods, [&](const imp::link::Period& period) {
    record.add("start_ms", in_milliseconds(time));
    time += run.results.period_length;
    record.add("end_ms", in_milliseconds(std::min(time, run.results.duration)));
    add_fates(record, period);
    record.count("count", period.round_trips, "round_trip_ms");
    record.add("mean", time_of(period.round_trips, period.mean_round_trip), "round_trip_ms");
  });
}

void list_streams(Records& record, const Run& run) {
  record.each(run.streams, [&](const StreamResult& result) {
    const auto& [from, to, stream, outcome] = result;
    const bool has_rate = outcome.bits_per_second() > 0;
    const bool broke = !outcome.is_whole && outcome.failure != imp::host::Failure::none;
    record.add("from", from);
    record.add("to", to);
    record.count("byte_size", stream.byte_size);
    record.count("bytes", stream.bytes);
    record.count("received_bytes", outcome.received_bits / stream.byte_size);
    record.add("whole", outcome.is_whole);
    record.add("wrong_bit", outcome.wrong_bit ? *outcome.wrong_bit + 1 : Field::Value());
    record.add("duration_ms", time_of(has_rate ? 1 : 0, outcome.ended - outcome.opened));
    record.add("bits_per_second", has_rate ? outcome.bits_per_second() : Field::Value());
    record.add("failure", broke ? describe(outcome.failure) : Field::Value());
  });
}

void list_summary(Records& record, const Run& run) {
  record.each(std::vector{run.outcome}, [&](const imp::link::Outcome& outcome) {
    record.add("duration_ms", in_milliseconds(run.results.duration));
    record.add("last_message_ms", in_milliseconds(outcome.duration));
    add_totals(record, run.results.totals);
    record.count("wrong", outcome.wrong);
    record.count("rfnms", outcome.rfnms);
    record.count("error_replies", outcome.failures);
    record.count("unanswered", outcome.unanswered);
    record.count("discarded", outcome.discarded);
    record.count("unsent", outcome.unsent);
  });
}

void write_value(Text& out, const Field::Value& value, Medium medium) {
  if (const auto* count = std::get_if<std::uint64_t>(&value)) {
    out << *count;
  } else if (const auto* number = std::get_if<double>(&value)) {
    out << fmt::format("{}", *number);
  } else if (const auto* truth = std::get_if<bool>(&value)) {
    out << (*truth ? "true" : "false");
  } else if (const auto* text = std::get_if<std::string_view>(&value)) {
    if (medium == Medium::csv) return write_csv_text(out, *text);
    escape(out << '"', *text, medium);
    out << '"';
  } else if (medium == Medium::json) {
    out << "null";
  }
}

void write_object(Text& out, std::string_view kind, const std::vector<Field>& fields) {
  JsonObject object(out);
  object("kind", kind);
  for (auto field = fields.begin(); field != fields.end();) {
    const std::string_view group = field->group;
    std::optional<JsonObject> inner;
    if (!group.empty()) inner.emplace(object.name(group));
    for (; field != fields.end() && field->group == group; ++field) {
      write_value((inner ? *inner : object).name(field->name), field->value, Medium::json);
    }
  }
}

}  // namespace

std::vector<std::pair<std::string, RecordKind>> record_kinds() {
  return {{"flow", list_flows},     {"hops", list_hops},      {"word_size", list_word_sizes},
          {"line", list_lines},     {"period", list_periods}, {"stream", list_streams},
          {"summary", list_summary}};
}

void write_json_records(Output& output, const Run& run) {
  for (const auto& kind : record_kinds()) {
    Records records(run, false, [&](const std::vector<Field>& fields) {
      write_object(output.text(), kind.first, fields);
      output.text() << '\n';
      output.next();
    });
    kind.second(records, run);
  }
}

void write_csv_heading(Text& out, RecordKind kind) {
  const imp::link::Scenario nothing;
  const Run run{nothing};
  Records records(run, true, [&out](const std::vector<Field>& fields) {
    for (const Field& field : fields) {
      out << field.group << (field.group.empty() ? "" : "_") << field.name
          << (&field == &fields.back() ? '\n' : ',');
    }
  });
  kind(records, run);
}

void write_csv_records(Output& output, const Run& run, RecordKind kind) {
  Records records(run, false, [&output](const std::vector<Field>& fields) {
    for (const Field& field : fields) {
      write_value(output.text(), field.value, Medium::csv);
      output.text() << (&field == &fields.back() ? '\n' : ',');
    }
    output.next();
  });
  kind(records, run);
}

}  // namespace imptool::sim
