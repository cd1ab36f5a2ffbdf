// The pane that shows one message, one session, or the capture's figures.
import { drawBits } from "./bits.js";
import { capture, messageByNumber, passageByNumber, shownCopy, styleOf } from "./data.js";
import { button, byId, make, table, untimed, visible } from "./dom.js";
import { unmarked } from "./overview.js";
import { findInLine, sessionsWith, textOf } from "./sessions.js";

/**
 * Lists count from 1, as an IMP numbers its lines. Only its hosts count from 0.
 * @param {unknown} value
 * @param {string} path
 * @returns {string[][]} A name and a text for each field.
 */
function flatten(value, path) {
  const isNested = (/** @type {unknown} */ one) => typeof one === "object" && one !== null;
  if (!isNested(value)) return [[path, visible(String(value))]];
  if (!Array.isArray(value)) {
    return Object.entries(Object(value)).flatMap(([name, inner]) => flatten(inner, path ? `${path}.${name}` : name));
  }
  if (value.some(isNested)) return value.flatMap((inner, index) => flatten(inner, `${path}.${index + (path === "report.hosts" ? 0 : 1)}`));
  const text = path === "report.hosts_up" ? value.map((host) => `host ${host}`).join(", ") : value.join(" ");
  return [[path, text || "none"]];
}

/**
 * @param {import("./sessions.js").Session} session
 * @returns {string}
 */
function titleOf({ key, halves }) {
  return `Connection${halves.length > 1 ? "s" : ""} ${key}`;
}

export class Details {
  /**
   * @param {(number: number) => void} goToMessage
   * @param {(session: import("./sessions.js").Session) => void} goToSession
   */
  constructor(goToMessage, goToSession) {
    this.goToMessage = goToMessage;
    this.goToSession = goToSession;
    this.pane = byId("details", HTMLElement);
    /** @type {{ line: import("./data.js").Line, element: HTMLElement }[]} Those of the session that is shown. */
    this.lines = [];
  }

  /**
   * @param {Node[]} children
   * @returns {void}
   */
  fill(children) {
    this.lines = [];
    this.pane.replaceChildren(...children);
    this.pane.scrollTop = 0;
  }

  /**
   * @param {string} label
   * @param {number | undefined} number
   * @returns {HTMLElement[]} Nothing if the page lacks that message.
   */
  buttonTo(label, number) {
    return number !== undefined && messageByNumber.has(number) ? [button("", () => this.goToMessage(number), `${label}${number}`)] : [];
  }

  /**
   * A group keeps only its first message's cause, which must not pass for another's.
   * @param {import("./data.js").Finding} finding
   * @param {number} number
   * @returns {HTMLElement[]}
   */
  describeFinding(finding, number) {
    const whose = finding.message === number ? [] : [make("p", "warning", `This is a later one of a group. The facts below are those of the first, message ${finding.message}:`)];
    const others = [...new Set(finding.messages)].flatMap((other) => (other === number ? [] : this.buttonTo("", other)));
    return [make("h3", finding.severity, `${finding.severity}: ${finding.kind}`), ...whose,
      make("p", "", visible(finding.cause)), make("p", "faint", `Remedy: ${finding.remedy}`),
      make("p", "buttons", ...(others.length > 0 ? ["Also in", ...others] : [])), make("p", "warning", unmarked(finding))];
  }

  /**
   * @param {import("./data.js").Message} message
   * @returns {void}
   */
  showMessage(message) {
    const { number } = message.fields;
    const { sent, crossed, arrived, replied } = passageByNumber.get(number) ?? {};
    const related = Object.entries({ sent, crossed, arrived, reply: replied }).flatMap(([name, other]) =>
      (other === number ? [] : this.buttonTo(`${name}: `, other)));
    const toSessions = sessionsWith(number).map((session) => button("", () => this.goToSession(session), titleOf(session).toLowerCase()));
    const findings = capture.findings.filter((finding) => finding.messages.includes(number));
    this.fill([make("h2", "", `Message ${number}`), make("p", styleOf(message), message.label),
      make("p", "buttons", ...related, ...toSessions), ...findings.flatMap((finding) => this.describeFinding(finding, number)),
      ...drawBits(message.picture), make("h3", "", "Fields"), table("fields", flatten(message.fields, ""))]);
  }

  /**
   * @param {import("./sessions.js").Session} session
   * @returns {void}
   */
  showSession(session) {
    const { halves, lines } = session;
    const drawn = lines.map((line) => {
      const side = halves.findIndex((half) => half.fields.number === line.connection);
      const number = shownCopy(line.runs[0].message);
      const speaker = number === undefined ? make("span", "speaker", halves[side].speaker)
        : Object.assign(button("speaker", () => this.goToMessage(number), halves[side].speaker), { title: `Go to message ${number}` });
      const text = make("span", "", ...line.runs.map((run) => make("span", run.kind, textOf(run))));
      return { line, element: make("div", side ? "line second" : "line", speaker, text) };
    });
    const said = make("div", "said", ...(lines.length > 0 ? [] : [make("span", "faint", "No data.")]));
    for (const { element } of drawn) said.append(element);
    this.fill([make("h2", "", titleOf(session)),
      ...halves.map((half, side) => make("p", side ? "second" : "", untimed(half.label))),
      make("p", "buttons", ...this.buttonTo("first message: ", shownCopy(Math.min(...halves.map((half) => half.fields.first_message))))),
      ...halves.filter((half) => half.is_cut).map((half) =>
        make("p", "warning", `The page holds only the start; imptool follow -c ${half.fields.number} writes it all.`)),
      said]);
    this.lines = drawn;
  }

  /**
   * Marks the session's lines that hold the words, and scrolls to the first.
   * @param {string[]} words
   * @returns {void}
   */
  mark(words) {
    for (const { line, element } of this.lines) element.classList.toggle("found", findInLine(line, words).length > 0);
    this.pane.querySelector(".found")?.scrollIntoView({ block: "nearest" });
  }

  /** @returns {void} */
  showFigures() {
    const { lengths, rfnm_times: times } = capture.summary;
    const most = Math.max(...lengths.map((bin) => bin.count), 1);
    const bins = lengths.flatMap((bin, index) => {
      const bar = make("span", "bar");
      bar.style.width = `${Math.ceil(bin.count / most * 140)}px`;
      const range = index ? `${lengths[index - 1].under_bits}-${bin.under_bits - 1}` : "0";
      return bin.count ? [[range, String(bin.count), bar]] : [];
    });
    const rows = times.map((row) => [visible(row.from ?? row.channel), String(row.link), String(row.count),
      ...[row.least_ms, row.mean_ms, row.most_ms].map((time) => time.toFixed(2))]);
    this.fill([make("h2", "", "The capture"),
      make("p", "faint", "Choose a message, a finding or a connection. The arrow keys, Page Up, Page Down, Home and End move through the messages. / searches, and Escape clears the filter and comes back here."),
      make("h3", "", "Messages by bits of text"), table("", bins),
      ...(rows.length ? [make("h3", "", "Time to the RFNM, in ms"),
        table("", [["sender", "link", "RFNMs", "least", "mean", "most"], ...rows])] : [])]);
  }
}
