import { useSyncExternalStore } from "react";

const minute = 60_000;
const hour = 60 * minute;
const day = 24 * hour;

const relative = new Intl.RelativeTimeFormat("en");
const local = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });
const precise = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

// One timer serves every time on the page.
let now = Date.now();
const ticks = new EventTarget();
setInterval(() => {
  now = Date.now();
  ticks.dispatchEvent(new Event("tick"));
}, 10_000);

function subscribe(listener: () => void) {
  ticks.addEventListener("tick", listener);
  return () => ticks.removeEventListener("tick", listener);
}

export const useNow = () => useSyncExternalStore(subscribe, () => now);

export const localTime = (time: string) => local.format(new Date(time));

function near(date: Date, offset: number) {
  const distance = Math.abs(offset);
  if (distance < minute) return offset > 15_000 ? "within a minute" : "just now";
  if (distance < hour) return relative.format(Math.round(offset / minute), "minute");
  if (distance < day) return relative.format(Math.round(offset / hour), "hour");
  if (distance < 7 * day) return relative.format(Math.round(offset / day), "day");
  return local.format(date);
}

/** A time in the browser's zone, with UTC on hover. One that is near is relative, unless `exact`. */
export function Time({ at, exact }: { at: string; exact?: boolean }) {
  const date = new Date(at);
  const offset = date.getTime() - useNow();
  const utc = `${date.toISOString().slice(0, 19).replace("T", " ")} UTC`;
  return (
    <time dateTime={at} title={exact ? utc : `${precise.format(date)}\n${utc}`}>
      {exact ? precise.format(date) : near(date, offset)}
    </time>
  );
}

/** The value of a datetime-local input for an instant. */
export function toLocalInput(time: string | null): string {
  const date = new Date(time ?? NaN);
  return Number.isNaN(date.getTime())
    ? ""
    : new Date(date.getTime() - date.getTimezoneOffset() * minute).toISOString().slice(0, 16);
}

export function fromLocalInput(value: string): string | null {
  const date = new Date(value);
  return Number.isNaN(date.getTime()) ? null : date.toISOString();
}
