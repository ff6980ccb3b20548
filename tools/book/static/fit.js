// Tables and formulas shrink to fit the column. One that would get too small scrolls instead, and says so.
// This measures how many ems each needs. book.css does the rest, so it holds at any width and on paper.
"use strict";

const SMALLEST_TYPE = 11; // pixels, on a screen
const COLUMN = 730; // pixels that a table can count on in a window of 1280
const SHORT_CELL = 16, LONG_CELL = 40; // characters

// Resolves once the page has its final layout.
const typeset = new Promise(resolve => addEventListener("load", resolve))
  .then(() => window.MathJax?.startup?.promise)
  .then(() => document.fonts.ready);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// A number or a short word stays on one line, and a sentence gets room for more than a word a line.
function markCells(table) {
  for (const cell of table.querySelectorAll("td, th")) {
    const text = cell.textContent.trim();
    const isNumber = /\d/.test(text) && !/\p{L}{3}/u.test(text);
    cell.classList.toggle("unbroken", (isNumber || !text.includes(" ")) && text.length <= SHORT_CELL);
    cell.classList.toggle("sentence", text.length > LONG_CELL);
  }
}

// In pandas' tables a column of numbers goes to the right, with its heading.
// Columns are counted from the last, since a row's labels may be merged with those above.
function alignNumbers(table) {
  const rows = [...table.rows].map(row => [...row.cells].flatMap(cell => Array(cell.colSpan).fill(cell)));
  const width = Math.max(...rows.map(row => row.length));
  for (let back = 1; back <= width; back++) {
    const column = rows.map(row => row.at(-back)).filter(cell => cell?.colSpan === 1);
    const values = column.filter(cell => cell.tagName === "TD" && cell.textContent.trim());
    const numbers = values.filter(cell => /^[^\p{L}]*(\d|inf|NaN)/u.test(cell.textContent));
    if (2 * numbers.length > values.length) column.forEach(cell => cell.classList.add("numbers"));
  }
}

// Narrower gaps, and "5.1 (4.9)" on two lines, as in the audits' largest tables.
function tighten(box) {
  box.classList.add("tight");
  for (const cell of box.querySelectorAll("td:not(.sentence)")) {
    if (!/^[-\d.]/.test(cell.textContent)) continue;
    const walker = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
    while (walker.nextNode()) {
      const gap = walker.currentNode.data.search(/\s\([-\d.]/);
      if (gap < 0) continue;
      walker.currentNode.splitText(gap + 1).before(document.createElement("br"));
    }
  }
}

function frame(content) {
  const note = element("div", "fit-note", `Scroll sideways for the rest of this ${content.rows ? "table" : "formula"} →`);
  const scroller = element("div", "fit-scroller");
  const box = element("div", "fit", note, scroller);
  content.replaceWith(box);
  scroller.append(content);
  return box;
}

function measure(boxes) {
  boxes.forEach(box => box.classList.add("measuring"));
  const sizes = boxes.map(box => {
    const content = box.lastChild.firstChild;
    const [em, type] = [box, content].map(part => parseFloat(getComputedStyle(part).fontSize));
    return { needs: content.getBoundingClientRect().width / em, least: Math.min(1, SMALLEST_TYPE / type) };
  });
  boxes.forEach((box, index) => {
    box.style.setProperty("--needs", Math.max(1, 1.01 * sizes[index].needs));
    box.style.setProperty("--least", sizes[index].least);
    box.classList.remove("measuring");
  });
}

// In pixels, at the smallest type.
function narrowest(box) {
  const [needs, least] = ["--needs", "--least"].map(name => box.style.getPropertyValue(name));
  return needs * least * parseFloat(getComputedStyle(box).fontSize);
}

function noteScrolling(box) {
  const scroller = box.lastChild;
  const scrolls = scroller.scrollWidth > scroller.clientWidth + 1;
  box.classList.toggle("scrolls", scrolls);
  if (scrolls) scroller.tabIndex = 0;
  else scroller.removeAttribute("tabindex");
}

const fitted = typeset.then(() => {
  const article = document.querySelector("article");
  const tables = [...article.querySelectorAll("table:not(table table)")];
  tables.forEach(markCells);
  tables.filter(table => table.matches(".dataframe")).forEach(alignNumbers);
  const boxes = [...tables, ...article.querySelectorAll(".formula:not(table *)")].map(frame);
  const refit = some => {
    measure(some);
    some.forEach(noteScrolling);
  };
  refit(boxes);

  const tooWide = boxes.filter(box => box.querySelector("table") && narrowest(box) > COLUMN);
  tooWide.forEach(tighten);
  refit(tooWide);
  // The page's contents give way to a table. A long audit needs them more.
  const needsRoom = tooWide.some(box => narrowest(box) > COLUMN) && !location.pathname.includes("/notebooks/audit/");
  document.body.classList.toggle("needs-room", needsRoom);

  let width = innerWidth; // a phone also "resizes" whenever its address bar slides away
  addEventListener("resize", () => width !== (width = innerWidth) && refit(boxes));
  new ResizeObserver(() => boxes.forEach(noteScrolling)).observe(article);
  article.addEventListener("toggle", event => refit(boxes.filter(box => event.target.contains(box))), true);

  // Paper is white and cannot be unfolded. Solutions and drawing code stay as the reader left them.
  addEventListener("beforeprint", () => {
    const folds = article.querySelectorAll(".cell_output details:not([open])");
    const page = document.documentElement.dataset, theme = page.theme;
    folds.forEach(fold => (fold.open = true));
    page.theme = "light";
    measure(boxes);
    onafterprint = () => {
      folds.forEach(fold => (fold.open = false));
      page.theme = theme;
    };
  });
});
