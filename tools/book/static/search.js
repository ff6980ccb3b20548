// Searches the passages that search.py wrote, and marks the hits on the page that a result opens.
// Stemmer and stopwords are Sphinx's, from language_data.js.
"use strict";

const LETTER = "[\\p{L}\\p{N}]", GAP = "[^\\p{L}\\p{N}]{1,3}";
const EXCERPT = 220; // characters

// "breaking" finds "break" and "breaks". A short word finds only itself and its plural.
function wordPattern(word) {
  if (word.length <= 3) return word.length === 3 ? `${word}s?` : word;
  const stem = new Stemmer().stemWord(word);
  let shared = 0;
  while (shared < stem.length && stem[shared] === word[shared]) shared++;
  return `${word.slice(0, Math.max(shared, 4))}${LETTER}*`;
}

// The patterns of a query: all of it, and each of its terms. "half-life" is one term, and "sb_fdf" one word.
function parse(query) {
  const wordsOf = text => text.toLowerCase().match(/[\p{L}\p{N}_]+/gu) ?? [];
  const pattern = text => new RegExp(`(?<!${LETTER})${wordsOf(text).map(wordPattern).join(GAP)}(?!${LETTER})`, "giu");
  const terms = query.split(/\s+/).filter(term => wordsOf(term).length);
  const telling = terms.filter(term => !stopwords.has(term.toLowerCase()));
  return terms.length ? { phrase: pattern(query), terms: (telling.length ? telling : terms).map(pattern) } : null;
}

const count = (pattern, text) => text.match(pattern)?.length ?? 0;

// A page's best passage, if one has every term.
function bestPassage(page, { phrase, terms }) {
  const hits = page.passages.flatMap(passage => {
    const text = `${passage.heading} ${passage.text}`;
    if (!terms.every(term => count(term, text))) return [];
    const defined = page.defines && passage.heading.split(", ").some(name => name.match(phrase)?.[0] === name);
    const weight = count(phrase, text) + 5 * count(phrase, passage.heading);
    return [{ page, passage, defined, weight }];
  });
  const best = hits.sort((a, b) => b.defined - a.defined || b.weight - a.weight)[0];
  return best && { ...best, total: hits.reduce((sum, hit) => sum + hit.weight, 0) };
}

// Definitions first, then the whole phrase before scattered words, then lessons before the rest.
function byRelevance(a, b) {
  return b.defined - a.defined || !a.total - !b.total || a.page.rank - b.page.rank || b.total - a.total;
}

function excerpt(text, { phrase, terms }) {
  const hit = [phrase, ...terms].map(pattern => text.search(pattern)).find(at => at >= 0) ?? 0;
  const start = text.lastIndexOf(" ", hit - EXCERPT / 3) + 1;
  const end = text.indexOf(" ", start + EXCERPT);
  return (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
}

function mark(root, { phrase, terms }) {
  const any = new RegExp([phrase, ...terms].map(pattern => pattern.source).join("|"), "giu");
  const walker = document.createTreeWalker(root, NodeFilter.SHOW_TEXT);
  const texts = [];
  while (walker.nextNode()) texts.push(walker.currentNode);
  for (const text of texts.filter(text => !text.parentElement.closest("style, script, summary, .math, .fit-note"))) {
    for (const hit of [...text.data.matchAll(any)].reverse()) {
      const range = new Range();
      range.setStart(text, hit.index);
      range.setEnd(text, hit.index + hit[0].length);
      range.surroundContents(document.createElement("mark"));
    }
  }
}

function showResults(list, query) {
  document.querySelectorAll("input[name=q]").forEach(input => (input.value = query));
  const patterns = parse(query);
  if (!patterns) return document.querySelector("article input[name=q]").focus();
  const hits = PAGES.map(page => bestPassage(page, patterns)).filter(Boolean).sort(byRelevance);
  for (const { page, passage } of hits) {
    const link = element("a", "", passage.heading === page.title ? page.title : `${page.title} › ${passage.heading}`);
    link.href = `${page.url}?${new URLSearchParams({ mark: query })}#${passage.anchor}`;
    const text = element("p", "", excerpt(passage.text, patterns));
    list.append(element("li", "", element("small", "", page.part), link, text));
    [link, text].forEach(part => mark(part, patterns));
  }
  const found = { 0: "No page has", 1: "One page has" }[hits.length] ?? `${hits.length} pages have`;
  document.getElementById("search-status").textContent = `${found} “${query}”.`;
}

function showHit(patterns) {
  const article = document.querySelector("article");
  mark(article, patterns);
  const anchor = document.getElementById(decodeURIComponent(location.hash.slice(1))) ?? article;
  const marks = [...(anchor.closest("dl") ?? anchor).querySelectorAll("mark:not(.tag_hide-cell *)")];
  const hit = marks.find(found => count(patterns.phrase, found.textContent)) ?? marks[0] ?? anchor;
  for (let fold = hit; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  hit.scrollIntoView({ block: "center", behavior: "instant" });
}

// Only after MathJax, since a mark inside a formula's source would spoil it.
const searched = fitted.then(() => {
  const asked = new URLSearchParams(location.search);
  const list = document.getElementById("search-hits");
  const patterns = parse(asked.get("mark") ?? "");
  if (list) showResults(list, asked.get("q") ?? "");
  else if (patterns) showHit(patterns);
});
