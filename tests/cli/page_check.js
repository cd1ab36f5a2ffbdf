// Uses the pages that page_test.py wrote. Usage: node page_check.js FOLDER CHROMIUM
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [folder, executablePath] = process.argv.slice(2);
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close());

const terminal = JSON.parse(readFileSync(`${folder}/terminal.json`, "utf8"));
const linesOf = (output) => output.trimEnd().split("\n");

// All tests share one tab, since a new one costs more than most of them do.
const page = await browser.newPage();
let [url, trouble, visits] = ["", [], 0];
page.on("pageerror", (error) => trouble.push(error));
page.on("console", (message) => trouble.push(message.text()));
page.on("request", (request) => request.url() !== url && trouble.push(request.url()));

function onPage(name, title, use, widths = [1280, 700]) {
  for (const width of widths) {
    test(`${title}, at ${width} px`, async () => {
      // The same address would be a reload, which keeps the filter.
      [url, trouble] = [`${pathToFileURL(`${folder}/${name}.html`).href}?${++visits}`, []];
      await page.setViewportSize({ width, height: 720 });
      await page.goto(url);
      await use(page, (selector) => page.locator(selector).first().textContent(),
        (selector) => page.locator(selector).allTextContents());
      assert.deepEqual(trouble, []);
    });
  }
}

/** The element's middle is in the window, and nothing covers it. */
async function assertInView(page, selector) {
  assert.ok(await page.locator(selector).first().evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  }), `${selector} is out of view`);
}

async function assertFits(page, selector) {
  assert.equal(await page.locator(selector).evaluate((element) => element.scrollWidth - element.clientWidth), 0);
}

async function assertTextHasRoom(page) {
  const [ladder, label] = await Promise.all(["#ladder", ".label"].map((selector) => page.locator(selector).first().boundingBox()));
  assert.ok(label.x - ladder.x <= ladder.width / 2, `the text starts at ${label.x - ladder.x} of ${ladder.width}`);
  await assertFits(page, "#ladder");
}

onPage("telnet", "hosts have their addresses, and a session has the lines of follow --both", async (page, text, all) => {
  assert.deepEqual(await all("#lanes > span"), ["002", "0176"]);
  assert.equal(await text("#findings"), "Nothing is wrong.");
  await page.getByRole("button", { name: "telnet session" }).click();
  const lines = await all(".line");
  assert.deepEqual(lines, linesOf(terminal.follow));
  assert.ok(lines.includes("5 002 > :listf sys1\\r"));
  assert.ok(lines.includes("6 0176> :listf sys1"));
  await assertInView(page, ".line");
  await page.locator(".line", { hasText: ":login lars" }).getByRole("button").click();
  assert.equal(await text("[aria-selected=true] .label"), 'link 3: ":"');
});

onPage("telnet", "the ladder narrows to a connection, though a later one has its link and a socket", async (page, text, all) => {
  await page.getByRole("button", { name: "finger contact" }).click();
  assert.deepEqual((await all(".label")).map((label) => label.replace(/ (?!link=)\w+=\d+/g, "")),
    ["RTS link=42", "STR", "ALL link=42", "link 42: NCP 1 x 32 bits 00000200", "CLS", "CLS"]);
  await page.selectOption("#connection", "2");
  assert.deepEqual((await all(".label")).filter((label) => label.startsWith("link")), ['link 3: "\\r\\n"']);
  assert.equal(await text("#details h2"), "Connections 2 and 3");
  await page.getByRole("button", { name: "Clear" }).click();
  assert.equal(await text("#shown"), "129 of 396");
  assert.ok(await page.locator("#clear").isDisabled());
});

onPage("telnet", "the search finds text that came in many messages, and a message's number", async (page, text, all) => {
  await page.fill("#search", "LISTF");
  const typed = (await all(".label")).filter((label) => label.startsWith("link 3: "));
  assert.equal(typed.map((label) => JSON.parse(label.slice(8))).join(""), "listf");
  await page.getByRole("button", { name: ":listf sys1" }).click();
  assert.deepEqual(await all(".line.found"), ["5 002 > :listf sys1\\r", "6 0176> :listf sys1"]);
  await assertInView(page, ".line.found");
  await page.fill("#search", "Happy hacking");
  assert.equal(await text("#shown"), "1 of 396");
  await page.fill("#search", "no such thing");
  await assertInView(page, "#empty");
  await page.fill("#search", "18");
  await page.keyboard.press("Enter");
  assert.match(await text("#details"), /^Message 18RFNM/);
  await assertInView(page, "[aria-selected=true]");
  await page.keyboard.press("Escape");
  assert.equal(await text("#shown"), "129 of 396");
});

onPage("telnet", "after Back, the filter and the ladder agree", async (page, text) => {
  await page.getByRole("button", { name: "telnet contact" }).click();
  await page.fill("#search", "CLS");
  await page.goto("about:blank");
  await page.goBack();
  assert.deepEqual([await page.inputValue("#search"), await page.inputValue("#connection"), await text("#shown")], ["CLS", "4", "2 of 396"]);
});

onPage("telnet", "keys need no click first, and what they change is in view", async (page, text) => {
  for (const [key, number] of [["ArrowDown", 5], ["ArrowDown", 11], ["ArrowUp", 5], ["End", 394]]) {
    await page.keyboard.press(key);
    assert.equal(await text("#details h2"), `Message ${number}`);
    for (const selector of ["#details h2", "[aria-selected=true]"]) await assertInView(page, selector);
  }
  await page.getByRole("button", { name: "finger contact" }).click();
  await assertInView(page, "#details h2");
  await page.keyboard.press("ArrowDown");
  assert.match(await text("[aria-selected=true] .label"), /^RTS/);
}, [1280, 700, 400]);

onPage("broadcast", "addresses with no host share a lane", async (page, text, all) => {
  assert.deepEqual((await all("#lanes > span")).sort(), ["002", "003", "others"]);
  await page.fill("#search", "RST 0105");
  assert.equal(await text(".label"), "RST");
  await page.fill("#search", "RST");
  assert.ok((await all(".label")).includes("002 > 004: RST"));
  await assertTextHasRoom(page);
  await page.locator("#connections button").last().click();
  assert.deepEqual((await all("#lanes > span")).sort(), ["002", "003"]);
});

onPage("crowd", "more live hosts than fit leave the text in view", async (page, text, all) => {
  assert.equal((await all("#lanes > span")).at(-1), "others");
  await assertTextHasRoom(page);
  await page.keyboard.press("End");
  assert.match(await text("[aria-selected=true] .label"), / > .*: ECO data=32$/);
});

onPage("ncc", "a report is in view, and numbers lines and hosts as its summary does", async (page, text) => {
  assert.equal(await page.locator("#lanes > span").count(), 5);
  await assertTextHasRoom(page);
  await page.fill("#search", "255/5 status line");
  await page.keyboard.press("Enter");
  await page.keyboard.press("End");
  assert.match(await text("#details p"), /host 0 up; line 1 to IMP 6/);
  const field = (name) => text(`.fields tr:has(th:text-is("report.${name}")) td`);
  assert.deepEqual([await field("hosts_up"), await field("lines.1.neighbour"), await field("lines.5.up")], ["host 0", "6", "false"]);
  await assertFits(page, "#details");
});

onPage("words-of-36", "36-bit words fit their pane, a line each", async (page) => {
  await page.fill("#search", "222 x 36");
  await page.keyboard.press("Enter");
  await page.click("#details summary");
  await assertFits(page, "#details");
  const heights = await page.locator(".bits tr").evaluateAll((rows) => rows.map((row) => row.offsetHeight));
  assert.ok(heights.length > 222);
  assert.ok(Math.max(...heights) < 24);
});

onPage("words-of-60", "wider words wrap", async (page) => {
  await page.keyboard.press("End");
  await assertFits(page, "#details");
});

onPage("torn", "it shows what the terminal said", async (page, text, all) => {
  assert.deepEqual((await all("#terminal li")).map((line) => `imptool: ${line}`), linesOf(terminal.torn));
  assert.match(await text("#terminal .error"), /the capture is cut off/);
  await assertInView(page, "#terminal .error");
  assert.match(await text("#counts"), /1 error in reading it/);
  assert.match(await text("#findings"), /^None in what was read/);
});

onPage("filtered", "it names its filter, and a finding outside that is no button", async (page, text) => {
  assert.match(await text("#limit"), /--host 0176 --link 0/);
  await assertInView(page, "#limit");
  assert.match(await text("#findings"), /short_of_count.*None of the 2 is marked/s);
  assert.equal(await page.locator("#findings button").count(), 0);
});

onPage("ethernet", "a finding about no message is no button", async (page) => {
  const finding = page.locator("#findings li", { hasText: "not_simh" });
  assert.deepEqual([await finding.count(), await finding.locator("button").count()], [1, 0]);
});

onPage("group", "a group says which messages it marks, and whose facts it gives", async (page, text) => {
  const card = page.getByRole("button", { name: "short_of_count" });
  assert.match(await card.textContent(), /Only 10 of the 25 are marked/);
  await card.click();
  const first = await text("[aria-selected=true] .number");
  await assertInView(page, "[aria-selected=true]");
  assert.doesNotMatch(await text("#details"), /facts below/);
  await page.locator("#details .buttons", { hasText: "Also in" }).getByRole("button").last().click();
  assert.match(await text("#details"), new RegExp(`facts below are those of the first, message ${first}:`));
});

onPage("telnet", "the keyboard is enough", async (page, text) => {
  await page.keyboard.press("/");
  await page.keyboard.type("STR byte_size=32");
  assert.equal(await text("#shown"), "2 of 396");
  await page.keyboard.press("Enter");
  await page.keyboard.press("ArrowDown");
  assert.match(await text("#details"), /send_socket=23.*leader\.padding_words5/s);
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  assert.match(await text("#details"), /from 0176.*directionto_host/s);
  await page.keyboard.press("Escape");
  assert.equal(await text("#details h2"), "The capture");
});

onPage("group", "a connection's messages end with the RST that ended it", async (page, text, all) => {
  await page.selectOption("#connection", "1");
  assert.equal(await text("#shown"), "29 of 98");
  await page.locator("#ladder").press("End");
  assert.equal((await all(".label")).at(-1), "RST");
}, [1280]);

onPage("words36", "filters narrow the ladder, and a finding leads through them to its message", async (page, text) => {
  await page.selectOption("#host", { label: "0105" });
  await page.fill("#link", "2");
  assert.equal(await text("#shown"), "14 of 158");
  await page.check("#everything");
  assert.equal(await text("#shown"), "42 of 158");
  await page.fill("#link", "0");
  await page.getByRole("button", { name: "short_of_count" }).click();
  assert.equal(await text("[aria-selected=true] .number"), "111");
});

onPage("pasted", "a click shows the padding bit by bit", async (page, text) => {
  await page.click(".row");
  assert.deepEqual(await page.locator(".bits span span").evaluateAll((all) => all.map((one) => `${one.className} ${one.textContent}`)),
    ["part-0 00000000010001010000011100000000", "part-1 0", "part-2 1", "part-3 00", "part-3 000000000000", `part-4 ${"0".repeat(24)}`]);
  assert.match(await text("#details pre"), /4 mod 37 = 4.*= 33 bits/s);
});

onPage("padded", "every padded message has one 1, and only zeros after it", async (page) => {
  for (const key of ["Home", "PageDown", "PageDown", "End"]) {
    await page.keyboard.press(key);
    assert.deepEqual(await page.locator(".bits .part-2").allTextContents(), ["1"]);
    assert.match((await page.locator(".bits .part-3, .bits .part-4").allTextContents()).join(""), /^0*$/);
  }
});

onPage("hostile", "captured text stays text", async (page, text) => {
  await page.locator(".row").last().click();
  await page.locator("#connections button").click();
  assert.equal(await text(".line > :last-child"), "</script><script>window.hit=1</script><!--<script><img src=x onerror=window.hit=1>&amp;\"'\\\\x1b");
  assert.equal(await text("h1"), "<img src=x onerror=window.hit=1>.pcap");
  assert.deepEqual(await page.evaluate(() => [window.hit, document.images.length, document.scripts.length]), [undefined, 0, 2]);
});

onPage("long", "only the rows in view exist", async (page, text) => {
  await page.check("#everything");
  await page.focus("#ladder");
  await page.keyboard.press("End");
  assert.equal(await text("[aria-selected=true] .number"), "20015");
  assert.ok(await page.locator(".row").count() < 60);
  assert.ok(await page.locator("#limit").isHidden());
}, [1280]);

onPage("past-limit", "past its limit it says so", async (page, text) => {
  assert.match(await text("#limit"), /leaves out the last 117 messages/);
}, [1280]);
