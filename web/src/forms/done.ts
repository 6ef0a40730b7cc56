import { announce } from "@/ui/states";

/** What is announced after a success. A function can tell that the write found nothing to do. */
export type Done<R> = string | ((result: R) => string | { unchanged: string });

export function announceDone<R>(done: Done<R> | undefined, result: R) {
  const outcome = typeof done === "function" ? done(result) : done;
  if (typeof outcome === "string") announce(outcome);
  else if (outcome) announce(outcome.unchanged, "gray");
}
