// The ladder. Only the rows in view exist, so its length costs nothing.
import { capture, flagged, hostNames, hostsOf, passageByNumber, styleOf } from "./data.js";
import { byId, make, visible } from "./dom.js";
import { Lanes } from "./lanes.js";

/** As in page.css. */
const ROW_HEIGHT = 24;

/**
 * @param {import("./data.js").Message} message
 * @param {Lanes} lanes
 * @returns {HTMLElement}
 */
function arrowOf(message, lanes) {
  let [from, to] = hostsOf(message).map((host) => lanes.placeOf(host));
  const { direction } = message.fields;
  const atImp = from + Math.max(9, 0.4 * lanes.width);
  if (from === to) [from, to] = direction === "to_imp" ? [from, atImp] : [atImp, from];
  const arrow = make("span", `arrow ${direction === "unknown" ? "" : from < to ? "rightward" : "leftward"}`);
  arrow.style.left = `${Math.min(from, to)}px`;
  arrow.style.width = `${Math.abs(to - from)}px`;
  return arrow;
}

/**
 * @param {import("./data.js").Message} message
 * @param {Lanes} lanes
 * @returns {string} Its hosts, where the lanes do not name them.
 */
function unnamedHosts(message, lanes) {
  const { number } = message.fields;
  // An IMP's reply names the far host itself.
  const hosts = [...new Set(hostsOf(message).slice(passageByNumber.get(number)?.replied === number ? 1 : 0))];
  return hosts.some((host) => lanes.others.has(host)) ? `${visible(hosts.join(" > "))}: ` : "";
}

/**
 * @param {import("./data.js").Message} message
 * @returns {string}
 */
function timeOf(message) {
  return message.fields.time?.toFixed(3) ?? "";
}

/**
 * The arrow says who sent it, so a message with text needs only its link and what it says.
 * @param {import("./data.js").Message} message
 * @returns {string}
 */
function shortLabel(message) {
  const { number, leader, direction } = message.fields;
  const label = message.label.replace(" [long]", "");
  if (!passageByNumber.has(number) || direction === "unknown" || !label.startsWith("regular ")) return label;
  const said = label.slice(label.indexOf(": ") + 2).replace(/^(NOP; )+|^\d+ bits, padding stripped: /, "");
  const fakeHost = /^regular \w+ (25[2-5]\/\d+)/.exec(label);
  if (fakeHost) return `${fakeHost[1]}: ${said}`;
  return leader?.link ? `link ${leader.link}: ${said.replace(/^NCP \d+ x 8 bits /, "")}` : said;
}

export class Ladder {
  /** @param {(message: import("./data.js").Message) => void} onChoice */
  constructor(onChoice) {
    this.onChoice = onChoice;
    this.view = byId("ladder", HTMLElement);
    this.rows = byId("rows", HTMLElement);
    /** @type {import("./data.js").Message[]} */
    this.messages = [];
    /** @type {import("./data.js").Message | undefined} */
    this.chosen = undefined;
    this.heading = byId("lanes", HTMLElement);
    this.lanes = new Lanes([], [], 0);
    const digits = String(capture.messages.at(-1)?.fields.number ?? 0).length;
    const timeLength = capture.messages.reduce((most, message) => Math.max(most, timeOf(message).length), 0);
    this.view.style.setProperty("--number", `${digits + 1}ch`);
    this.view.style.setProperty("--time", `${timeLength + 1}ch`);
    this.view.addEventListener("scroll", () => this.draw());
    this.rows.addEventListener("click", (event) => {
      this.choose(this.messages[Math.floor((event.clientY - this.rows.getBoundingClientRect().top) / ROW_HEIGHT)]);
    });
    new ResizeObserver(() => this.layOut()).observe(this.view);
  }

  /**
   * @param {import("./data.js").Message[]} messages
   * @returns {void}
   */
  show(messages) {
    this.messages = messages;
    this.rows.style.height = `${messages.length * ROW_HEIGHT}px`;
    this.view.scrollTop = this.chosenIndex() * ROW_HEIGHT - this.view.clientHeight / 2;
    byId("empty", HTMLElement).hidden = messages.length > 0;
    this.layOut();
  }

  /** @returns {void} */
  layOut() {
    this.lanes = new Lanes(this.messages, hostNames, this.view.offsetWidth);
    const { names, width, isCrowded } = this.lanes;
    this.view.style.setProperty("--lane", `${width}px`);
    this.view.style.setProperty("--lanes", String(names.length));
    this.heading.classList.toggle("crowded", isCrowded);
    this.heading.replaceChildren(...names.map((name) => Object.assign(make("span", "", visible(name)), { title: name })));
    this.draw();
  }

  /** @returns {number} */
  chosenIndex() {
    return this.chosen ? this.messages.indexOf(this.chosen) : -1;
  }

  /**
   * @param {import("./data.js").Message | undefined} message
   * @returns {void}
   */
  choose(message) {
    if (!message) return;
    this.chosen = message;
    const top = this.chosenIndex() * ROW_HEIGHT;
    const lowest = top + ROW_HEIGHT + this.heading.offsetHeight - this.view.clientHeight;
    const nearest = Math.min(top, Math.max(lowest, this.view.scrollTop));
    const isFar = Math.abs(nearest - this.view.scrollTop) > 2 * ROW_HEIGHT;
    this.view.scrollTop = isFar ? (top + lowest) / 2 : nearest;
    this.view.setAttribute("aria-activedescendant", `message-${message.fields.number}`);
    this.draw();
    this.onChoice(message);
  }

  /**
   * @param {KeyboardEvent} event
   * @returns {void}
   */
  move(event) {
    const at = this.chosenIndex();
    const page = Math.max(1, Math.floor(this.view.clientHeight / ROW_HEIGHT) - 2);
    /** @type {Record<string, number | undefined>} */
    const targets = { ArrowDown: at + 1, ArrowUp: at - 1, PageDown: at + page, PageUp: at - page, Home: 0, End: Infinity };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    this.choose(this.messages[Math.max(0, Math.min(target, this.messages.length - 1))]);
  }

  /** @returns {void} */
  draw() {
    const first = Math.max(0, Math.floor(this.view.scrollTop / ROW_HEIGHT) - 5);
    const count = Math.ceil(this.view.clientHeight / ROW_HEIGHT) + 10;
    this.rows.replaceChildren(...this.messages.slice(first, first + count).map((message, offset) => {
      const { number } = message.fields;
      const row = make("div", `row ${styleOf(message)}${flagged.has(number) ? " flagged" : ""}`,
        make("span", "number", String(number)), make("span", "time", timeOf(message)),
        make("span", "track", arrowOf(message, this.lanes)),
        make("span", "label", unnamedHosts(message, this.lanes) + shortLabel(message)));
      row.title = message.label;
      row.id = `message-${number}`;
      row.role = "option";
      row.ariaSelected = String(message === this.chosen);
      row.style.top = `${(first + offset) * ROW_HEIGHT}px`;
      return row;
    }));
  }
}
