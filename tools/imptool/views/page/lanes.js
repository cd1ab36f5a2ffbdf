// Which hosts get a lane of the ladder, and how wide it is.
import { hostsOf, passageByNumber } from "./data.js";

/** The most of the ladder's width that the lanes may take. The rest is for the text. */
const LANES_SHARE = 0.3;
const NARROWEST_LANE = 18;
/** Of the ladder's font, and a little more. */
const CHARACTER_WIDTH = 7.5;

export class Lanes {
  /**
   * Hosts that were only addressed in vain share the last lane, with the least busy ones if room is short.
   * @param {import("./data.js").Message[]} messages
   * @param {string[]} hosts All names, in their order.
   * @param {number} ladderWidth
   */
  constructor(messages, hosts, ladderWidth) {
    /** @type {Map<string, number>} */
    const activity = new Map();
    for (const message of messages) {
      const passage = passageByNumber.get(message.fields.number);
      const unreached = passage?.failed ? hostsOf(message)[passage.replied === message.fields.number ? 0 : 1] : undefined;
      for (const host of hostsOf(message)) activity.set(host, (activity.get(host) ?? 0) + (host === unreached ? 0 : 1));
    }
    const room = Math.max(3, Math.floor(ladderWidth * LANES_SHARE / NARROWEST_LANE));
    const busiest = [...activity].filter(([, count]) => count > 0).sort((one, other) => other[1] - one[1]);
    const own = new Set(busiest.slice(0, room - 1).map(([host]) => host));
    /** @type {Set<string>} The hosts that no lane names. */
    this.others = new Set(activity.size > own.size + 1 ? [...activity.keys()].filter((host) => !own.has(host)) : []);
    this.names = hosts.filter((host) => activity.has(host) && !this.others.has(host));
    if (this.others.size > 0) this.names.push("others");
    // A name wraps after a hyphen.
    const longest = Math.max(0, ...this.names.flatMap((name) => name.split(/(?<=-)/)).map((part) => part.length)) * CHARACTER_WIDTH;
    this.width = Math.floor(Math.min(Math.max(longest + 8, 48), ladderWidth * LANES_SHARE / this.names.length));
    /** Whether the names must be turned on their side. */
    this.isCrowded = this.width < longest + 2;
  }

  /**
   * @param {string} host
   * @returns {number} The middle of its lane, in pixels.
   */
  placeOf(host) {
    return ((this.others.has(host) ? this.names.length - 1 : this.names.indexOf(host)) + 0.5) * this.width;
  }
}
