// Connections, paired into sessions, with their messages and their text.
import { capture, copiesOf } from "./data.js";

/**
 * One connection, or one each way with the server's first.
 * @typedef {{ key: string, name: string, halves: import("./data.js").Connection[],
 *   lines: import("./data.js").Line[] }} Session
 */

const connectionByNumber = new Map(capture.connections.map((one) => [one.fields.number, one]));

/** @type {Session[]} */
export const sessions = [];
/** @type {Map<number, Session>} */
export const sessionByConnection = new Map();
for (const connection of capture.connections) {
  const { number, partner, service, role } = connection.fields;
  if (sessionByConnection.has(number)) continue;
  const other = connectionByNumber.get(partner ?? 0);
  const halves = other?.fields.partner === number ? [connection, other] : [connection];
  const key = halves.map((half) => half.fields.number).join(" and ");
  const name = `${service ?? "data"}${role === "contact" ? " contact" : halves.length > 1 ? " session" : ""}`;
  if (role === "to_server") halves.reverse();
  const session = { key, name, halves, lines: [] };
  sessions.push(session);
  for (const half of halves) sessionByConnection.set(half.fields.number, session);
}
for (const line of capture.lines) sessionByConnection.get(line.connection)?.lines.push(line);

/**
 * @param {string} key A session's, or one connection's number.
 * @returns {Set<number>} The messages that open, feed and close those connections, with their replies.
 */
export function messagesOf(key) {
  const firsts = key.split(" and ").flatMap((number) => connectionByNumber.get(Number(number))?.messages ?? []);
  return new Set(firsts.flatMap(copiesOf));
}

/**
 * @param {number} number A message's.
 * @returns {Session[]}
 */
export function sessionsWith(number) {
  const [first] = copiesOf(number);
  return sessions.filter((session) => session.halves.some((half) => half.messages.includes(first)));
}

/**
 * @param {import("./data.js").Run} run
 * @returns {string}
 */
export function textOf(run) {
  return run.kind === "text" ? run.text : `<${run.text}>`;
}

/**
 * @param {import("./data.js").Line} line
 * @param {string[]} words In lower case.
 * @returns {import("./data.js").Run[]} Those that hold a part of some word, if the line holds every word.
 */
export function findInLine(line, words) {
  const text = line.runs.map(textOf).join("").toLowerCase();
  if (!words.every((word) => text.includes(word))) return [];
  let end = 0;
  return line.runs.filter((run) => {
    const start = end;
    end += textOf(run).length;
    return words.some((word) => text.slice(Math.max(0, start - word.length + 1), end + word.length - 1).includes(word));
  });
}
