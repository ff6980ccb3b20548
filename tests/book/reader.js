// What a reader cannot see on the page as it stands. It goes by geometry and colour, not by how the book does it.
({ mayScroll, smallestType }) => {
  const faults = [];
  const all = selector => [...document.querySelectorAll(`article :is(${selector})`)].filter(part => part.checkVisibility());
  const ancestors = part => (part.parentElement ? [part.parentElement, ...ancestors(part.parentElement)] : []);
  const clippers = part => ancestors(part).filter(box => getComputedStyle(box).overflowX !== "visible");
  const edges = part => part.getBoundingClientRect();
  const startShows = part => edges(part).left >= Math.max(0, ...clippers(part).map(box => edges(box).left)) - 1;
  const endShows = part => edges(part).right <= Math.min(innerWidth, ...clippers(part).map(box => edges(box).right)) + 1;
  const typeSize = part => parseFloat(getComputedStyle(part).fontSize);
  const report = (fault, part) => faults.push(`${fault}: ${(part.closest("mjx-container") ?? part).textContent.trim().slice(0, 60)}`);

  // In view, or else the page says to scroll and scrolling brings it into view.
  function endIsReached(part) {
    if (endShows(part)) return true;
    const scroller = clippers(part).find(box => box.scrollWidth > box.clientWidth && getComputedStyle(box).overflowX === "auto");
    const note = scroller?.previousElementSibling;
    if (!mayScroll || !note?.checkVisibility() || !note.textContent.includes("Scroll")) return false;
    scroller.scrollLeft = scroller.scrollWidth;
    const reached = endShows(part);
    scroller.scrollLeft = 0;
    return reached;
  }

  for (const formula of all("mjx-container > svg")) {
    if (!startShows(formula)) report("a formula lacks its beginning", formula);
    if (!endIsReached(formula)) report("a formula lacks its end", formula);
    if (typeSize(formula) < smallestType) report("a formula is too small", formula);
  }

  function ink(cell) {
    const range = new Range();
    range.selectNodeContents(cell);
    return range.getBoundingClientRect();
  }

  for (const table of all("table")) {
    const last = [...table.rows].map(row => [...row.cells].at(-1)).sort((a, b) => edges(b).right - edges(a).right)[0];
    if (!last) continue;
    if (!startShows(table)) report("a table lacks its first column", table);
    if (!endIsReached(last)) report("a table lacks its last column", table);
    if (typeSize(table) < smallestType) report(`a table's type is ${typeSize(table).toFixed(1)} px`, table);
    const cells = [...table.querySelectorAll("td + td")];
    if (cells.some(cell => cell.textContent && ink(cell).left - ink(cell.previousElementSibling).right < typeSize(cell) / 3))
      report("a table's cells touch", table);
    const [heading, value] = [table.tHead?.rows[0], table.tBodies[0]?.rows[0]].map(row => row?.lastElementChild);
    if (heading?.textContent && value?.textContent && heading.colSpan === 1 && value.colSpan === 1)
      if (["left", "right"].every(side => Math.abs(ink(heading)[side] - ink(value)[side]) > 2))
        report("a heading is not over its column", table);
  }

  // WCAG's contrast ratio, of which 3 is the least that it allows for any text.
  const channels = colour => colour.match(/[\d.]+/g).map(Number);
  const linear = value => (value <= 10 ? value / 3294 : ((value / 255 + 0.055) / 1.055) ** 2.4);
  const luminance = ([r, g, b]) => 0.05 + 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b);
  const ground = part => {
    const colour = part ? channels(getComputedStyle(part).backgroundColor) : [255, 255, 255];
    return (colour[3] ?? 1) > 0.5 ? colour : ground(part.parentElement);
  };
  for (const part of all("h1, h2, h3, h4, p, li, td, th, a, b, strong, code, pre, summary, figcaption, mark")) {
    const ratio = luminance(channels(getComputedStyle(part).color)) / luminance(ground(part));
    const hasText = [...part.childNodes].some(node => node.nodeType === Node.TEXT_NODE && node.data.trim());
    if (hasText && Math.max(ratio, 1 / ratio) < 3) report("text is too faint", part);
  }

  for (const code of matchMedia("print").matches ? all("pre") : [])
    if (code.scrollWidth > code.clientWidth + 1) report("code is cut", code);
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the window");
  return faults;
}
