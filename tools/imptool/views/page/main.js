// Puts the page together.
import { messageByNumber } from "./data.js";
import { Details } from "./details.js";
import { Filter } from "./filter.js";
import { Ladder } from "./ladder.js";
import { listFindings, listTerminalLines, SessionList, showHeading } from "./overview.js";
import { sessionByConnection } from "./sessions.js";

const details = new Details(goToMessage, goToSession);
const ladder = new Ladder((message) => details.showMessage(message));
const sessionList = new SessionList(goToSession);
const filter = new Filter((messages) => {
  ladder.show(messages);
  sessionList.mark(filter.connection.value, filter.words());
  details.mark(filter.words());
});

/**
 * @param {number} number
 * @returns {void}
 */
function goToMessage(number) {
  const message = messageByNumber.get(number);
  if (!message) return;
  filter.reveal(message);
  keepFocus();
  ladder.choose(message);
}

/**
 * @param {import("./sessions.js").Session} session
 * @returns {void}
 */
function goToSession(session) {
  keepFocus();
  details.showSession(session);
  filter.narrowTo(session);
}

/**
 * A button in the details goes when they change, and the focus would go with it.
 * @returns {void}
 */
function keepFocus() {
  if (details.pane.contains(document.activeElement)) ladder.view.focus();
}

/** @returns {void} */
function showNarrowedSession() {
  const session = sessionByConnection.get(parseInt(filter.connection.value, 10));
  if (session) details.showSession(session);
  details.mark(filter.words());
}

/**
 * @param {KeyboardEvent} event
 * @returns {boolean} Whether what has the focus uses that key itself.
 */
function needsKey({ target, key }) {
  if (target === filter.search) return key === "Home" || key === "End";
  return target === filter.link || target === details.pane || target instanceof HTMLSelectElement;
}

filter.connection.addEventListener("change", showNarrowedSession);
filter.clearButton.addEventListener("click", () => {
  // The button is about to be disabled, and would then swallow keys.
  ladder.view.focus();
  filter.clear();
});

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (event.key === "/" && event.target !== filter.search) {
    event.preventDefault();
    filter.search.focus();
  } else if (event.key === "Escape") {
    filter.clear();
    details.showFigures();
  } else if (event.key === "Enter" && (event.target instanceof HTMLInputElement || event.target === ladder.view)) {
    event.preventDefault();
    const wanted = event.target === filter.search ? messageByNumber.get(filter.wantedNumber() ?? 0) : undefined;
    const message = wanted ?? ladder.messages[Math.max(0, ladder.chosenIndex())];
    ladder.view.focus();
    if (message) goToMessage(message.fields.number);
  } else if (!needsKey(event)) {
    ladder.move(event);
  }
});

showHeading();
listTerminalLines();
listFindings(goToMessage);
details.showFigures();
filter.apply();
showNarrowedSession();
