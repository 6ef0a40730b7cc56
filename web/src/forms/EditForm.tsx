import { useState } from "react";
import { type Answer, type Body, call, type PathWith } from "@/api/client";
import { onTop, sameJson } from "@/api/json";
import type { Place } from "@/api/queries";
import { DialogButton } from "@/ui/dialog";
import { Form, type FormProps } from "./Form";
import { Conflict, difference, isConflict } from "./seen";

type Editable = PathWith<"patch"> & PathWith<"get">;

interface EditProps<P extends Editable, T> {
  place: Place<P>;
  resource: Answer<P>;
  /** Picks the fields that the form edits. */
  values: (resource: Answer<P>) => T;
  /** Turns what the form holds into what is saved. */
  prepare?: (edited: T) => T;
  children: FormProps<T, unknown>["children"];
}

export const pick = <T, K extends keyof T>(resource: T, ...keys: K[]) =>
  Object.fromEntries(keys.map((key) => [key, resource[key]])) as Pick<T, K>;

/** The fields of `after` that differ from `before`. */
export function changes<T extends object>(before: T, after: T): Partial<T> {
  return Object.fromEntries(
    Object.entries(after).filter(([key, value]) => !sameJson(value, before[key as keyof T])),
  ) as Partial<T>;
}

/** Sends only what was changed, and only to the version that was seen. After a conflict, saving again puts it on top. */
export function EditForm<P extends Editable, T extends Body<P, "patch"> & object>({
  place,
  resource,
  values,
  prepare = (edited) => edited,
  children,
}: EditProps<P, T>) {
  const [seen, setSeen] = useState(resource);
  const initial = values(resource);

  const editsOf = (edited: T, stored: T) => changes(stored, onTop(initial, prepare(edited), stored) as T);

  async function submit(edited: T) {
    const stored = values(seen);
    try {
      const { version } = seen as { version: number };
      return await call("patch", place.at, { path: place.path, body: editsOf(edited, stored), version });
    } catch (error) {
      if (!isConflict(error)) throw error;
      const latest = await call<typeof resource>("get", place.at, { path: place.path });
      // The change is there already, as it is when the answer to an earlier try was lost.
      if (Object.keys(editsOf(edited, values(latest))).length === 0) return latest;
      setSeen(latest);
      throw new Conflict(
        "Someone changed this while you were editing. " +
          "What you typed is kept: save again to put your changes on top of theirs.",
        difference(seen, latest),
      );
    }
  }

  return (
    <Form initial={initial} submit={submit} action="Save" done="Saved">
      {children}
    </Form>
  );
}

export function EditButton<P extends Editable, T extends Body<P, "patch"> & object>({
  title,
  width,
  ...form
}: EditProps<P, T> & { title: string; width?: "lg" | "xl" }) {
  return (
    <DialogButton label="Edit" title={title} width={width}>
      <EditForm {...form} />
    </DialogButton>
  );
}
