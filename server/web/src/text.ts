// Numbers and lists, as the page reads and writes them.

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export const { compare } = new Intl.Collator(undefined, { numeric: true });

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const FIGURES = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });

export function figure(number: number): string {
  return FIGURES.format(number);
}

export function count(number: number, noun: string): string {
  return `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
}

export function millimetres(metres: number): string {
  return String(Math.round(metres * 1000));
}

/** Those that are there. */
export function joined(parts: (string | false | null | undefined)[], separator = " · "): string {
  return parts.filter(Boolean).join(separator);
}

export function day(date: string | null | undefined): string {
  return date?.slice(0, 10) ?? "";
}

/** How many of each make one of the unit in which a number is wanted. */
const SMALLER_UNITS: Record<string, Record<string, number>> = { m: { mm: 1000, cm: 100 }, "m³": { l: 1000 } };

/** A typed number in that unit. A comma may stand for the point. Throws if it is none, or can be read in two ways. */
export function numberOf(text: string, what: string, unit = ""): number {
  const [, digits = "", typed = ""] = /^([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(\D.*)?$/i.exec(text.trim()) ?? [];
  const number = Number(digits.replace(",", "."));
  const divisor = typed === "" || typed === unit ? 1 : SMALLER_UNITS[unit]?.[typed];
  if (!digits || !Number.isFinite(number) || typeof divisor !== "number")
    throw new Error(`Give a number${unit && ` in ${unit}`} for ${what}.`);
  if (/^[-+]?[1-9]\d{0,2},\d{3}$/.test(digits))
    throw new Error(`${digits} for ${what} may be ${number} or ${digits.replace(",", "")}: write one of those.`);
  return number / divisor;
}

/** A spreadsheet takes no text in it for a formula. */
export function csv(rows: (string | number)[][]): string {
  const field = (cell: string | number) =>
    typeof cell === "number" ? cell : `"${cell.replace(/^\s*[=+\-@]/, "'$&").replaceAll('"', '""')}"`;
  return `\ufeff${rows.map((row) => `${row.map(field).join()}\r\n`).join("")}`;
}
