#include "charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/escape.hpp"
#include "tables.hpp"

namespace imptool::sim {
namespace {

using imp::link::Period;

void begin_figure(Text& out, std::string_view title, double height) {
  out << fmt::format(
      R"(<figure><h3>{0}</h3><svg viewBox="0 0 560 {1}" role="img" aria-label="{0}">)", title,
      height);
}

using Keys = std::vector<std::pair<std::string_view, std::string_view>>;

void end_figure(Text& out, const Keys& keys) {
  out << "</svg><figcaption>";
  for (const auto& [style, meaning] : keys) write_key(out, style, meaning);
  out << "</figcaption></figure>\n";
}

/// An axis from 0 to `end`, with a tick at each multiple of `step`.
struct Axis {
  Axis(double most, double least_step)
      : step(round_step(std::max(most / 7, least_step))), end(std::max(most, step)) {}

  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    for (int i = 0; i * step <= end * 1.0001; ++i) values.push_back(i * step);
    return values;
  }

  double step;
  double end;
};

/// Starts a figure with two axes, and draws on it in their units.
class Plot {
 public:
  Plot(Text& out, std::string_view title, std::string_view unit_across, Axis across, Axis up)
      : out_(out), across_(across), up_(up) {
    up_.end = std::ceil(up.end / up.step) * up.step;
    begin_figure(out, title, bottom + 42);
    for (const double value : up_.ticks()) {
      out << fmt::format(
          R"(<path class="rule" d="M{0} {1:.1f}H{2}"/><text class="end" x="{3}" y="{1:.1f}" dy="4">{4:.9g}</text>)",
          left, y(value), right, left - 6, value);
    }
    for (const double value : across_.ticks()) {
      out << fmt::format(
          R"(<path class="rule" d="M{0:.1f} {1}v5"/><text x="{0:.1f}" y="{2}">{3:.9g}</text>)",
          x(value), bottom, bottom + 19, value);
    }
    out << fmt::format(R"(<text x="{}" y="{}">{}</text>)", (left + right) / 2, bottom + 38,
                       unit_across);
  }

  void box(std::string_view style, double from, double to, double low, double high) const {
    if (high <= low) return;
    out_ << fmt::format(
        R"(<rect class="{}" x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}"/>)", style,
        x(from), y(high), x(to) - x(from), y(low) - y(high));
  }

  /// Draws a line through the points, with a dot at each. A missing value breaks the line.
  void curve(std::string_view style,
             const std::vector<std::pair<double, std::optional<double>>>& points) const {
    std::string line;
    std::string dots;
    bool is_joined = false;
    for (const auto& [at, value] : points) {
      if (value) {
        const std::string place = fmt::format("{:.1f} {:.1f}", x(at), y(*value));
        line += (is_joined ? "L" : "M") + place;
        dots += "M" + place + "h0";
      }
      is_joined = value.has_value();
    }
    out_ << fmt::format(
        R"(<path class="curve {0}" d="{1}"/><path class="curve {0}" stroke-width="{2}" d="{3}"/>)",
        style, line, std::ranges::count(dots, 'M') > 40 ? 2.5 : 6, dots);
  }

  /// Draws a band for each outage, with its name where there is room.
  void mark_outages(const Run& run) const {
    std::vector<imp::link::Outage> outages = run.outages();
    std::ranges::stable_sort(outages, std::less(), &imp::link::Outage::start);
    std::string names;
    double free_from = 0;
    out_ << R"(<g class="outages">)";
    for (const imp::link::Outage& outage : outages) {
      const std::string name = part_name(outage, run.scenario);
      Text label;
      escape(label, name, Medium::xml);
      const double start = x(in_seconds(outage.start));
      out_ << fmt::format(
          R"(<rect x="{:.1f}" y="{}" width="{:.1f}" height="{}"><title>{}</title></rect>)", start,
          top, std::max(1.0, x(in_seconds(outage.end)) - start), bottom - top, label.view());
      const double width = 7 * static_cast<double>(name.size());
      const double name_start = std::min(start, right - width);
      if (name_start < free_from) continue;
      free_from = name_start + width;
      names += fmt::format(R"(<text class="outage" x="{:.1f}" y="{}">{}</text>)", name_start,
                           top - 5, label.view());
    }
    out_ << "</g>" << names;
  }

 private:
  static constexpr double left = 60;
  static constexpr double right = 540;
  static constexpr double top = 20;
  static constexpr double bottom = 230;

  [[nodiscard]] double x(double value) const {
    return left + (right - left) * std::min(value / across_.end, 1.0);
  }
  [[nodiscard]] double y(double value) const { return bottom - (bottom - top) * value / up_.end; }

  Text& out_;
  Axis across_;
  Axis up_;
};

constexpr double least_time_step = 0.001;

void write_traffic_chart(Text& out, const Run& run, Axis time) {
  const double length = in_seconds(run.results.period_length);
  std::uint64_t most = 0;
  for (const Period& period : run.results.periods) {
    most = std::max(most, period.delivered + period.failed + period.dropped);
  }
  const Plot plot(out, fmt::format("Messages in each {:g} s", length), "seconds", time,
                  Axis(static_cast<double>(most), 1));
  plot.mark_outages(run);
  double start = 0;
  for (const Period& period : run.results.periods) {
    const auto delivered = static_cast<double>(period.delivered);
    const double sent = delivered + static_cast<double>(period.failed);
    plot.box("delivered", start, start + length, 0, delivered);
    plot.box("failed", start, start + length, delivered, sent);
    plot.box("dropped", start, start + length, sent, sent + static_cast<double>(period.dropped));
    start += length;
  }
  end_figure(out, {{"delivered", "delivered"}, {"failed", "failed"}, {"dropped", "dropped"}});
}

void write_round_trip_chart(Text& out, const Run& run, Axis time) {
  const double length = in_seconds(run.results.period_length);
  std::vector<std::pair<double, std::optional<double>>> points;
  double most = 0;
  for (const Period& period : run.results.periods) {
    auto& [at, mean] =
        points.emplace_back((static_cast<double>(points.size()) + 0.5) * length, std::nullopt);
    if (period.round_trips == 0) continue;
    mean = in_milliseconds(period.mean_round_trip);
    most = std::max(most, *mean);
  }
  const Plot plot(out, "Mean round trip, ms", "seconds", time, Axis(most, least_time_step));
  plot.mark_outages(run);
  plot.curve("mean", points);
  end_figure(out, run.outages().empty() ? Keys() : Keys{{"down", "an outage"}});
}

void draw_shares(Text& out, const imp::link::Totals& totals, double x, double y, double width) {
  constexpr std::array styles{"text", "fill", "padding"};
  const auto shares = bit_shares(totals);
  for (std::size_t i = 0; shares && i < styles.size(); ++i) {
    const double share = (*shares)[i];
    out << fmt::format(
        R"(<rect class="{0}" x="{1:.1f}" y="{2}" width="{3:.1f}" height="20"><title>{0}: {4}</title></rect>)",
        styles[i], x, y, share * width, percent(share));
    x += share * width;
  }
}

}  // namespace

void write_hops_chart(Text& out, const imp::link::Results& results) {
  using imp::link::TimeSummary;
  double most = 0;
  const auto points_of = [&](imp::Time TimeSummary::*figure) {
    std::vector<std::pair<double, std::optional<double>>> points;
    for (const auto& [hops, totals] : results.hops) {
      if (totals.round_trip.count == 0) continue;
      const double time = in_milliseconds(totals.round_trip.*figure);
      points.emplace_back(hops, time);
      most = std::max(most, time);
    }
    return points;
  };
  const auto p95 = points_of(&TimeSummary::p95);
  const auto p50 = points_of(&TimeSummary::p50);
  const auto mean = points_of(&TimeSummary::mean);
  const Plot plot(out, "Round trip, ms", "hops", Axis(mean.empty() ? 0 : mean.back().first, 1),
                  Axis(most, least_time_step));
  plot.curve("p95", p95);
  plot.curve("p50", p50);
  plot.curve("mean", mean);
  end_figure(out, {{"mean", "mean"}, {"p50", "median (p50)"}, {"p95", "95th percentile (p95)"}});
}

void write_time_charts(Text& out, const Run& run) {
  const Axis time(in_seconds(run.results.duration), least_time_step);
  write_traffic_chart(out, run, time);
  write_round_trip_chart(out, run, time);
}

void write_word_size_chart(Text& out, const imp::link::Results& results) {
  constexpr double row_height = 26;
  constexpr double width = 230;
  constexpr double sent_left = 60;
  constexpr double received_left = 310;
  begin_figure(out, "Shares of the bits after the leader",
               row_height * static_cast<double>(results.word_sizes.size() + 1));
  out << fmt::format(
      R"(<text x="{}" y="16">sent by such hosts</text><text x="{}" y="16">received by such hosts</text>)",
      sent_left + width / 2, received_left + width / 2);
  double y = row_height;
  for (const imp::link::WordSizeResult& size : results.word_sizes) {
    out << fmt::format(R"(<text class="end" x="{}" y="{}">{}-bit</text>)", sent_left - 6, y + 15,
                       size.bits);
    draw_shares(out, size.from, sent_left, y, width);
    draw_shares(out, size.to, received_left, y, width);
    y += row_height;
  }
  end_figure(out, {{"text", "text"},
                   {"fill", "fill, from the sender"},
                   {"padding", "padding, from the IMP and the receiver"}});
}

void write_key(Text& out, std::string_view style, std::string_view meaning) {
  out << fmt::format(R"(<span><i class="{}"></i>{}</span> )", style, meaning);
}

double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least) return factor * power;
  }
  return 10 * power;
}

}  // namespace imptool::sim
