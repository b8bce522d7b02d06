// The table of a result's values, and its downloads.

import { byId, find, make } from "./dom.js";
import { formatValue } from "./format.js";

const MOST_ROWS = 500;

const search = find("search", HTMLInputElement);
const nonzero = find("nonzero", HTMLInputElement);

/** @type {import("./api.js").Result | undefined} */
let result;
let fileStem = "";

const entries = () => (result?.values ?? []).map((value, index) => ({ name: result?.names[index] || `x${index}`, value }));

function showRows() {
  const wanted = search.value.trim().toLowerCase();
  const found = entries().filter(({ name, value }) => name.toLowerCase().includes(wanted) && !(nonzero.checked && value === 0));
  const rows = found.slice(0, MOST_ROWS).map(({ name, value }) => {
    const row = make("tr", "");
    row.append(make("td", name), make("td", formatValue(value, 10), "number"));
    return row;
  });
  byId("values").replaceChildren(...rows);
  const hint = found.length > rows.length ? " Search for others, or download them all." : "";
  byId("values-count").textContent = `${rows.length} of ${result?.values.length} variables.${hint}`;
}

/** A spreadsheet would run a cell that starts like a formula, so such a name gets an apostrophe. @param {string} name */
const csvText = (name) => `"${name.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replaceAll('"', '""')}"`;

/** @param {string} extension @param {string} type @param {string} text */
function download(extension, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: `${fileStem}.${extension}` }).click();
  URL.revokeObjectURL(href);
}

/** @param {import("./api.js").Result | undefined} shown @param {string} name */
export function showSolution(shown, name) {
  result = shown;
  fileStem = name.replace(/[^\p{L}\p{N}_-]+/gu, "-");
  search.value = "";
  byId("solution").hidden = result?.objective === undefined;
  showRows();
}

search.addEventListener("input", showRows);
nonzero.addEventListener("change", showRows);
byId("download-json").addEventListener("click", () => download("json", "application/json", JSON.stringify(result, null, 2)));
byId("download-csv").addEventListener("click", () => {
  const lines = entries().map(({ name, value }) => `${csvText(name)},${value}\r\n`);
  // The byte-order mark tells Excel that the names are UTF-8.
  download("csv", "text/csv", `\uFEFFvariable,value\r\n${lines.join("")}`);
});
