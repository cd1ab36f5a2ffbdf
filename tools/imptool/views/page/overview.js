// The heading, what the terminal said, and the lists of findings and connections.
import { capture, messageByNumber } from "./data.js";
import { button, byId, counted, make, untimed, visible } from "./dom.js";
import { findInLine, sessions, textOf } from "./sessions.js";

const complaints = capture.terminal.filter((line) => line.severity === "error" || line.severity === "warning");

/** @returns {void} */
export function showHeading() {
  const { summary, title } = capture;
  document.title = byId("title", HTMLElement).textContent = visible(title);
  byId("counts", HTMLElement).append(make("span", "faint", `${counted(summary.messages, "message")} on ${counted(summary.host_links, "host link")}, ${counted(summary.connections, "connection")}; findings: `),
    make("span", summary.errors ? "error" : "faint", `${counted(summary.errors, "error")}, `),
    make("span", summary.warnings ? "warning" : "faint", counted(summary.warnings, "warning")));
  for (const severity of ["error", "warning"]) {
    const count = complaints.filter((line) => line.severity === severity).length;
    if (count > 0) byId("counts", HTMLElement).append(make("span", "faint", "; "), make("b", severity, `${counted(count, severity)} in reading it`));
  }
  const limits = [];
  if (capture.filter) {
    limits.push(`Written with ${capture.filter}, so the ladder has ${counted(capture.messages.length, "message")}. The findings and connections cover the whole capture.`);
  }
  if (capture.left_out) {
    limits.push(`The ladder is at its limit, and leaves out the last ${counted(capture.left_out, "message")}; --host, --link and --type narrow it. The findings cover them all.`);
  }
  if (summary.connections > capture.connections.length) {
    limits.push(`Only the first ${counted(capture.connections.length, "connection")} are listed.`);
  }
  byId("network", HTMLElement).hidden = capture.last_known.length === 0;
  byId("last-known", HTMLElement).append(...capture.last_known.filter(Boolean).map((line) => make("li", line.startsWith(" ") ? "" : "faint", visible(line.trim()))));
  Object.assign(byId("limit", HTMLElement), { textContent: limits.join(" "), hidden: limits.length === 0 });
}

/** @returns {void} */
export function listTerminalLines() {
  byId("terminal", HTMLElement).append(...capture.terminal.map(({ severity, text }) =>
    make("li", severity || "faint", severity ? `${severity}: ${text}` : text)));
  // Trouble in reading puts all else in doubt, so it comes first.
  if (complaints.length > 0) byId("overview", HTMLElement).prepend(byId("reading", HTMLElement));
}

/**
 * @param {import("./data.js").Finding} finding
 * @returns {string} What the ladder lacks of its messages, if anything.
 */
export function unmarked(finding) {
  const marked = finding.messages.filter((number) => messageByNumber.has(number)).length;
  if (marked === finding.count || finding.messages.length === 0) return "";
  if (marked > 0) return `Only ${marked} of the ${finding.count.toLocaleString("en")} ${marked === 1 ? "is" : "are"} marked in the ladder.`;
  return finding.count > 1 ? `None of the ${finding.count.toLocaleString("en")} is marked in the ladder.` : "Its message is not in the ladder.";
}

/**
 * @param {(number: number) => void} goTo
 * @returns {void}
 */
export function listFindings(goTo) {
  const list = byId("findings", HTMLElement);
  for (const finding of capture.findings) {
    const numbers = [...new Set(finding.messages)].filter((number) => messageByNumber.has(number));
    const more = finding.count > 1 ? ` and ${(finding.count - 1).toLocaleString("en")} more` : "";
    const place = finding.message ? ` · message ${finding.message}${more}` : more && ` · once,${more}`;
    const parts = [make("b", finding.severity, `${finding.severity}: ${finding.kind}`), place,
      make("span", "", visible(finding.cause)), make("span", "faint", finding.remedy), make("span", "warning", unmarked(finding))];
    let next = 0;
    list.append(make("li", "", numbers.length > 0
      ? button("card", () => goTo(numbers[next++ % numbers.length]), ...parts) : make("div", "card", ...parts)));
  }
  if (capture.findings.length > 0) return;
  list.append(make("li", "faint", capture.summary.messages === 0 ? "There is no message to check."
    : complaints.length > 0 ? "None in what was read, but see what imptool said above." : "Nothing is wrong."));
}

export class SessionList {
  /** @param {(session: import("./sessions.js").Session) => void} onChoice */
  constructor(onChoice) {
    this.cards = sessions.map((session) => {
      const found = make("span", "found");
      const card = button("card", () => onChoice(session), make("b", "", session.name), ...session.halves.map((half) =>
        make("span", "faint", untimed(half.label).replace(/: (.*?, )?(?=\d+ x|no data|link and data)/, ": "))), found);
      return { session, card, found };
    });
    const list = byId("connections", HTMLElement);
    list.append(...this.cards.map(({ card }) => make("li", "", card)));
    if (sessions.length === 0) list.append(make("li", "faint", "There are no NCP connections."));
  }

  /**
   * Marks the session that the ladder is narrowed to, and gives each its first line with the words.
   * @param {string} key
   * @param {string[]} words
   * @returns {void}
   */
  mark(key, words) {
    for (const { session, card, found } of this.cards) {
      card.ariaCurrent = String(session.key === key);
      const line = words.length > 0 ? session.lines.find((one) => findInLine(one, words).length > 0) : undefined;
      found.textContent = line?.runs.map(textOf).join("") ?? "";
    }
  }
}
