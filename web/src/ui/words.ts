/** Turns a name that programs use into words: "read_only" becomes "Read only". */
export function words(name: string): string {
  return capitalize(name.replace(/[_.]/g, " ").replace(/\b(api|ai)\b/, (short) => short.toUpperCase()));
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function count(n: number, one: string, many = `${one}s`): string {
  return `${n.toLocaleString()} ${n === 1 ? one : many}`;
}

/** A span of time in its two largest units, as "2 h 5 min". */
export function duration(seconds: number): string {
  const minutes = Math.round(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (seconds < 60) return `${Math.round(seconds)} s`;
  if (hours === 0) return `${minutes} min`;
  if (hours < 48) return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
  return hours % 24 ? `${Math.floor(hours / 24)} d ${hours % 24} h` : `${hours / 24} d`;
}

export interface Choice<V extends string = string> {
  value: V;
  label: string;
}

export const choices = <V extends string>(values: readonly V[]): Choice<V>[] =>
  values.map((value) => ({ value, label: words(value) }));

const folded = (text: string) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** Whether text has the words of q, whatever their case and accents. */
export const contains = (text: string, q: string) =>
  folded(q)
    .split(" ")
    .every((word) => folded(text).includes(word));
