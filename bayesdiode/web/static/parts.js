// Small things done to the HTML that the server sends.

export const $ = (id) => document.getElementById(id);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];

const sent = new WeakMap();

// Leaves unchanged HTML alone, and with it the focus. Says whether it changed.
export function put(box, html) {
  if (sent.get(box) === html) return false;
  sent.set(box, html);
  const focused = box.contains(document.activeElement) && document.activeElement.outerHTML;
  box.innerHTML = html;
  all(".message, .verdict p:not([class])", box).forEach((message) => say(message, message.textContent));
  if (focused) all("button, input, a", box).find((control) => control.outerHTML === focused)?.focus();
  return true;
}

// A message names options as the command line does. Here each becomes a link to its field.
export function say(box, text) {
  text = text.replace("use `bayesdiode batch`", "choose “Separate devices”");
  const pieces = text.split(/(?<=^|[\s(])(--[a-z][a-z-]*|-T)(?=$|[\s.,;:)])/).map((piece, place) => {
    const field = place % 2 && document.querySelector(`[data-flag="${piece === "-T" ? "--temperature" : piece}"]`);
    if (!field) return piece;
    const link = Object.assign(document.createElement("button"), { type: "button", className: "link" });
    link.textContent = field.querySelector("label").textContent;
    link.onclick = () => {
      field.classList.add("used");
      field.closest("details")?.setAttribute("open", "");
      field.querySelector("input, select").focus();
    };
    return link;
  });
  box.replaceChildren(...pieces);
}

// `order` is a column's title, after a minus for descending. Rows without a value come last either way.
export function sortDevices(order = "") {
  const title = all("#devices [data-sort]").find((button) => button.dataset.sort === order.replace(/^-/, ""));
  if (!title) return;
  const column = title.parentNode.cellIndex;
  const sign = order.startsWith("-") ? -1 : 1;
  const key = (row) => {
    const cell = column && row.cells[1].colSpan > 1 ? null : row.cells[column];
    return column < 3 ? cell?.textContent || undefined : cell?.dataset.value && Number(cell.dataset.value);
  };
  const rows = all("#devices tbody tr").sort((first, second) => {
    const [a, b] = [key(first), key(second)];
    if (a === undefined || b === undefined) return (a === undefined) - (b === undefined);
    return sign * (column < 3 ? a.localeCompare(b, "en", { numeric: true }) : a - b);
  });
  $("devices").tBodies[0].append(...rows);
  all("#devices thead th").forEach((head) => head.removeAttribute("aria-sort"));
  title.parentNode.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}
