// The controls that choose the ladder's messages.
import { capture, copiesOf, hostNames, hostsOf, isRoutine } from "./data.js";
import { byId, visible } from "./dom.js";
import { findInLine, messagesOf, sessions } from "./sessions.js";

export class Filter {
  /** @param {(messages: import("./data.js").Message[]) => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    this.search = byId("search", HTMLInputElement);
    this.connection = byId("connection", HTMLSelectElement);
    this.host = byId("host", HTMLSelectElement);
    this.link = byId("link", HTMLInputElement);
    this.everything = byId("everything", HTMLInputElement);
    this.clearButton = byId("clear", HTMLButtonElement);
    this.fields = [this.search, this.connection, this.host, this.link];
    for (const name of hostNames) this.host.append(new Option(visible(name), name));
    for (const { key, name, halves } of sessions) {
      this.connection.append(new Option(`${key}: ${name}`, key));
      for (const { fields } of halves.length > 1 ? halves : []) {
        this.connection.append(new Option(`\xa0\xa0${fields.number} alone`, String(fields.number)));
      }
    }
    this.connection.hidden = sessions.length === 0;
    // With nothing else to show, an empty ladder would puzzle.
    this.everything.defaultChecked = capture.messages.every(isRoutine);
    // The browser would refill the form after Back and tell no one, so the form forbids that, and this does it.
    /** @type {{ values: string[], everything: boolean } | null} */
    const saved = history.state;
    this.fields.forEach((field, index) => { field.value = saved?.values[index] ?? ""; });
    if (saved) this.everything.checked = saved.everything;
    byId("filter", HTMLFormElement).addEventListener("input", () => this.apply());
  }

  /** @returns {string[]} What is searched for, in lower case. */
  words() {
    return this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
  }

  /** @returns {number | undefined} The message that the search names, as "111" or "#111". */
  wantedNumber() {
    const digits = /^\s*#?(\d+)\s*$/.exec(this.search.value);
    return digits ? Number(digits[1]) : undefined;
  }

  /** @returns {(message: import("./data.js").Message) => boolean} */
  test() {
    const [words, wanted] = [this.words(), this.wantedNumber()];
    const [host, link, everything] = [this.host.value, this.link.value, this.everything.checked];
    const ofConnection = this.connection.value ? messagesOf(this.connection.value) : undefined;
    const runs = words.length > 0 ? capture.lines.flatMap((line) => findInLine(line, words)) : [];
    const withText = new Set(runs.flatMap((run) => copiesOf(run.message)));
    // Someone who asks for RFNMs or NOPs by name wants to see them.
    const isNamed = (/** @type {string} */ label) => words.some((word) => label.startsWith(word) && !label.startsWith("regular"));
    return (message) => {
      const { number, leader } = message.fields;
      const label = message.label.toLowerCase();
      const isFound = (withText.has(number) || words.every((word) => label.includes(word))) &&
        (everything || !isRoutine(message) || isNamed(label));
      return (isFound || number === wanted) && (ofConnection?.has(number) ?? true) &&
        (host === "" || hostsOf(message).includes(host)) && (link === "" || leader?.link === Number(link));
    };
  }

  /** @returns {void} */
  apply() {
    const values = this.fields.map((field) => field.value);
    const { checked, defaultChecked } = this.everything;
    const messages = capture.messages.filter(this.test());
    byId("shown", HTMLOutputElement).value = `${messages.length.toLocaleString("en")} of ${capture.messages.length.toLocaleString("en")}`;
    this.clearButton.disabled = !values.some(Boolean) && checked === defaultChecked;
    this.onChange(messages);
    history.replaceState({ values, everything: checked }, "");
  }

  /** @returns {void} */
  clear() {
    byId("filter", HTMLFormElement).reset();
    this.apply();
  }

  /**
   * Keeps a search only if the session's text holds it.
   * @param {import("./sessions.js").Session} session
   * @returns {void}
   */
  narrowTo(session) {
    const words = this.words();
    if (!session.lines.some((line) => findInLine(line, words).length > 0)) this.search.value = "";
    this.host.value = this.link.value = "";
    this.connection.value = session.key;
    this.apply();
  }

  /**
   * Lifts what hides the message, and no more.
   * @param {import("./data.js").Message} message
   * @returns {void}
   */
  reveal(message) {
    if (this.test()(message)) return;
    this.everything.checked ||= isRoutine(message) && message.fields.number !== this.wantedNumber();
    const values = this.fields.map((field) => field.value);
    for (const field of this.fields) field.value = "";
    this.fields.forEach((field, index) => {
      field.value = values[index];
      if (!this.test()(message)) field.value = "";
    });
    this.apply();
  }
}
