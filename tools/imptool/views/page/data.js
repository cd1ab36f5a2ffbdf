// The capture, as page.cpp wrote it, and what the other modules look up in it.

/**
 * @typedef {{ hex: string, word_bits: number, mode32_after?: number, ends: number[],
 *   ends_if_padded?: number[], steps?: string }} Picture
 * @typedef {{ number: number, time?: number, channel: string, direction: string, damaged?: string, boundary: string,
 *   leader?: { type: number, link: number }, ncp?: object }} Fields
 * @typedef {{ from: number, to: number, first: number, sent?: number, crossed?: number,
 *   arrived?: number, replied?: number, failed?: boolean }} Passage
 * @typedef {{ host?: number, label: string, fields: Fields, picture: Picture }} Message
 * @typedef {{ kind: string, severity: string, message?: number, cause: string, remedy: string,
 *   count: number, messages: number[] }} Finding
 * @typedef {{ message: number, kind: string, text: string }} Run
 * @typedef {{ connection: number, runs: Run[] }} Line
 * @typedef {{ number: number, first_message: number, partner?: number, service?: string, role?: string }} ConnectionFields
 * @typedef {{ label: string, speaker: string, is_cut: boolean, fields: ConnectionFields, messages: number[] }} Connection
 * @typedef {{ channel: string, from?: string, link: number, count: number, least_ms: number,
 *   mean_ms: number, most_ms: number }} RfnmTimes
 * @typedef {{ errors: number, warnings: number, messages: number, host_links: number, connections: number,
 *   lengths: { under_bits: number, count: number }[], rfnm_times: RfnmTimes[] }} Summary
 * @typedef {{ title: string, left_out: number, hosts: { id: number, name: string }[], summary: Summary,
 *   filter: string, terminal: { severity: string, text: string }[], last_known: string[], lines: Line[],
 *   findings: Finding[], connections: Connection[], passages: Passage[], messages: Message[] }} Capture
 */

/** @type {Capture} */
export const capture = JSON.parse(document.getElementById("capture")?.textContent ?? "");

/** The IMPs' fake hosts share a name, and a host has a new id once its link's address is learnt. */
export const hostNames = [...new Set(capture.hosts.map((host) => host.name))];
const nameById = new Map(capture.hosts.map((host) => [host.id, host.name]));

export const messageByNumber = new Map(capture.messages.map((message) => [message.fields.number, message]));
export const flagged = new Set(capture.findings.flatMap((one) => (one.severity === "note" ? [] : one.messages)));

/**
 * @param {Passage} passage
 * @returns {number[]}
 */
function numbersOf({ first, sent, crossed, arrived, replied }) {
  return [first, sent, crossed, arrived, replied].filter((number) => number !== undefined);
}

export const passageByNumber = new Map(capture.passages.flatMap((passage) => numbersOf(passage).map((number) => [number, passage])));

/**
 * @param {number} number
 * @returns {number[]} Every sighting of that message, its first one first, and then its reply.
 */
export function copiesOf(number) {
  const passage = passageByNumber.get(number);
  return passage ? numbersOf(passage) : [number];
}

/**
 * @param {number} number
 * @returns {number | undefined} The first of `copiesOf` that the page holds.
 */
export function shownCopy(number) {
  return copiesOf(number).find((copy) => messageByNumber.has(copy));
}

/**
 * The names of the hosts that its arrow joins. They are one where it goes only between a host and its IMP.
 * @param {Message} message
 * @returns {[string, string]}
 */
export function hostsOf(message) {
  const passage = passageByNumber.get(message.fields.number);
  const own = nameById.get(message.host ?? -1) ?? hostNames[0] ?? "IMPs";
  if (!passage) return [own, own];
  const from = nameById.get(passage.from) ?? own;
  const to = nameById.get(passage.to) ?? own;
  return passage.replied === message.fields.number ? [to, from] : [from, to];
}

/**
 * Whether it is an RFNM, a NOP, or a message that an earlier row has shown.
 * @param {Message} message
 * @returns {boolean}
 */
export function isRoutine(message) {
  const { number, leader, damaged } = message.fields;
  if (flagged.has(number) || damaged) return false;
  const passage = passageByNumber.get(number);
  if (passage && passage.replied !== number) return passage.first !== number && messageByNumber.has(passage.first);
  return leader?.type === 4 || leader?.type === 5;
}

/**
 * @param {Message} message
 * @returns {string}
 */
export function styleOf(message) {
  const { number, leader, damaged, ncp, boundary } = message.fields;
  if (flagged.has(number) || damaged || !leader) return "error";
  if (isRoutine(message) || leader.type === 10) return "routine";
  if (boundary === "leader") return "error";
  return ncp && leader.link === 0 ? "control" : "data";
}
