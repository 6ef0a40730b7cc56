import { Button, Group, Stack, Text } from "@mantine/core";
import { createContext, type KeyboardEvent, type ReactNode, type SubmitEvent, use, useState } from "react";
import { useRetryable } from "@/api/idempotency";
import { sameJson } from "@/api/json";
import { ApiError, messageOf } from "@/api/problem";
import { refreshAll } from "@/api/queries";
import type { Field } from "@/api/schema";
import { Sentence } from "@/resources/Name";
import { useDialog } from "@/ui/dialog";
import { fieldLabel, readable } from "@/ui/readable";
import { Notice } from "@/ui/states";
import { useUnfinished } from "@/ui/unfinished";
import { about, announceWarnings } from "@/ui/Warnings";
import { capitalize } from "@/ui/words";
import { Changes } from "./Changes";
import { announceDone, type Done } from "./done";
import { isRuling, Ruling } from "./refusal";
import { Conflict } from "./seen";

/** One value of a form. `name` is its path as the API's errors write it, as in "options[0].label". */
export interface Bound<V> {
  name: string;
  value: V;
  onChange: (value: V) => void;
}

export type Fields<T> = { [K in keyof T]-?: Bound<T[K]> };

function bind<T extends object>(values: T, prefix: string, set: (key: string, value: unknown) => void) {
  const bound = Object.entries(values).map(([key, value]: [string, unknown]) => [
    key,
    { name: prefix + key, value, onChange: (next: unknown) => set(key, next) },
  ]);
  return Object.fromEntries(bound) as Fields<T>;
}

/** Binds the fields of an object inside a form. */
export function within<T extends object>({ name, value, onChange }: Bound<T>): Fields<T> {
  return bind(value, `${name}.`, (key, next) => onChange({ ...value, [key]: next }));
}

/** Binds the items of a list inside a form. */
export function each<T>({ name, value, onChange }: Bound<T[]>): Bound<T>[] {
  return value.map((item, i) => ({
    name: `${name}[${i}]`,
    value: item,
    onChange: (next) => onChange(value.with(i, next)),
  }));
}

interface Refusal {
  summary: string[];
  fields: Partial<Record<string, Field>>;
  requestId?: string;
  /** A policy's refusal, which is told with links. */
  ruling?: ApiError;
  conflict?: Conflict;
}

const accepted: Refusal = { summary: [], fields: {} };
const FieldErrors = createContext(accepted.fields);

export const useMistake = (name: string) => use(FieldErrors)[name];

export function useFieldError(name: string) {
  const mistake = useMistake(name);
  return mistake && capitalize(readable(mistake.message));
}

/** Where a form has no slug, the server makes one from the name. */
const takenName: Field = { field: "name", message: "is taken, or is too much like one that is" };

/** Puts each error at the field that it is about, or at the nearest one around that. What is left goes in the summary. */
function explain(error: unknown, form: HTMLFormElement): Refusal {
  if (isRuling(error)) return { ...accepted, ruling: error };
  if (error instanceof Conflict) return { ...accepted, conflict: error };
  const problem = error instanceof ApiError ? error.problem : {};
  const inputs = [...form.querySelectorAll<HTMLElement>("[data-field]")];
  const refusal: Refusal = {
    summary: [],
    fields: {},
    requestId: (problem.status ?? 0) >= 500 ? problem.request_id : undefined,
  };
  const hasSlug = inputs.some(({ dataset }) => dataset.field === "slug");
  for (const reported of problem.errors?.toReversed() ?? []) {
    const mistake = reported.field === "slug" && !hasSlug ? takenName : reported;
    const { field, message } = mistake;
    const input = inputs.findLast(({ dataset }) =>
      [".", "["].some((next) => `${field}.`.startsWith(`${dataset.field ?? ""}${next}`)),
    );
    if (input?.dataset.field) refusal.fields[input.dataset.field] = mistake;
    // A path leads into JSON that the user has typed, and so stays as it is.
    else refusal.summary.unshift(`${/[.[]/.test(field) ? field : fieldLabel(field)} ${message}.`);
    input?.focus();
  }
  if (!problem.errors?.length) refusal.summary.push(messageOf(error));
  return refusal;
}

/** An answer's warnings about some fields. */
function warningsOn(answer: unknown, fields: string[]) {
  const { warnings = [] } = (answer ?? {}) as { warnings?: string[] };
  return fields.flatMap((field) => about(warnings, field));
}

/** Mantine focuses a dialog on a timer, which loses the keys typed until then and misses a form that had to load. */
function focusFirst(form: HTMLFormElement | null) {
  // By then the dialog has noted where to give the focus back.
  queueMicrotask(() => form?.querySelector<HTMLElement>("[data-autofocus]")?.focus());
}

/** Keeps Enter in a field from sending its form. */
export function ignoreEnter(event: KeyboardEvent) {
  if (event.key === "Enter" && event.target instanceof HTMLInputElement) event.preventDefault();
}

/** Thrown by a `submit` that has neither failed nor finished: the form has more to ask. */
export class NextStep extends Error {}

export interface FormProps<T, R> {
  initial: T;
  submit: (values: T) => Promise<R>;
  /** The words on the button. */
  action: string;
  danger?: boolean;
  /** It can no longer be sent. */
  disabled?: boolean;
  /** Announced after a success. */
  done?: Done<R>;
  /** Runs after a success and before the page is refreshed, so it can leave a page whose resource is gone. */
  then?: (result: R) => unknown;
  /** What this returns is shown in place of the form after a success: for a secret that is shown once. */
  receipt?: (result: R) => ReactNode;
  /** On a page, not in a dialog. "repeat" starts afresh after a success, and "wide" has a button of full width. */
  inline?: true | "repeat" | "wide";
  /** For a long editor, which only its button sends: Enter in a field does not. */
  editor?: boolean;
  /** What is typed is no work to be kept, so leaving does not ask. */
  scratch?: boolean;
  children?: ReactNode | ((field: Fields<T>, values: T) => ReactNode);
}

/** A form that shows the server's errors in place, and keeps what was typed. */
export function Form<T extends object, R>({
  initial,
  submit,
  action,
  danger,
  disabled,
  done,
  then,
  receipt,
  inline,
  editor,
  scratch,
  children,
}: FormProps<T, R>) {
  const dialog = useDialog();
  const [values, setValues] = useState(initial);
  const [refusal, setRefusal] = useState(accepted);
  const [busy, setBusy] = useState(false);
  const [outcome, setOutcome] = useState<ReactNode>();
  const retryable = useRetryable();
  const [saved, setSaved] = useState(initial);
  const typed = !scratch && !sameJson(values, saved);
  const finish = useUnfinished(busy && !scratch ? "sending" : typed ? "typed" : undefined);

  const field = bind(values, "", (key, value) => {
    setValues((current) => ({ ...current, [key]: value }));
    setRefusal((r) => ({
      ...r,
      fields: Object.fromEntries(Object.entries(r.fields).filter(([at]) => !at.startsWith(key))),
    }));
  });

  async function onSubmit(event: SubmitEvent<HTMLFormElement>) {
    event.preventDefault();
    if (busy) return;
    const form = event.currentTarget;
    setBusy(true);
    try {
      const result = await retryable(() => submit(values));
      const shown = receipt?.(result);
      setRefusal(accepted);
      setOutcome(shown);
      finish();
      if (inline === "repeat") setValues(initial);
      else setSaved(values);
      // If the user has closed this dialog meanwhile, another may be open by now.
      if (!inline && !shown && form.isConnected) dialog?.close();
      announceDone(done, result);
      if (!inline) announceWarnings(warningsOn(result, Object.keys(values)));
      await then?.(result);
    } catch (error) {
      // A policy's refusal has links to where the change goes on, and following one must not ask.
      if (isRuling(error)) setSaved(values);
      setRefusal(error instanceof NextStep ? accepted : explain(error, form));
    }
    setBusy(false);
    // A refusal is in the history too, and may mean that the page is out of date.
    void refreshAll();
  }

  if (outcome) {
    return (
      <Stack>
        {outcome}
        {!inline && (
          <Button ml="auto" onClick={dialog?.close}>
            Done
          </Button>
        )}
      </Stack>
    );
  }
  return (
    <form ref={focusFirst} onSubmit={(event) => void onSubmit(event)} onKeyDown={editor ? ignoreEnter : undefined}>
      <Stack gap="sm">
        <FieldErrors value={refusal.fields}>
          {typeof children === "function" ? children(field, values) : children}
        </FieldErrors>
        {refusal.ruling && <Ruling error={refusal.ruling} />}
        {refusal.conflict && <Conflicting conflict={refusal.conflict} />}
        {refusal.summary.length > 0 && (
          <Notice tone="red">
            {refusal.summary.map((line) => (
              <div key={line}>
                <Sentence>{line}</Sentence>
              </div>
            ))}
            {refusal.requestId && <Text size="xs">Request {refusal.requestId}</Text>}
          </Notice>
        )}
        <Group justify="flex-end" gap="xs" mt={4}>
          {!inline && (
            <Button variant="default" onClick={busy ? dialog?.dismiss : dialog?.close}>
              {action.startsWith("Cancel") ? "Back" : "Cancel"}
            </Button>
          )}
          <Button
            type="submit"
            color={danger ? "red" : undefined}
            loading={busy}
            disabled={disabled}
            fullWidth={inline === "wide"}
          >
            {action}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}

function Conflicting({ conflict: { message, changes, verbatim } }: { conflict: Conflict }) {
  return (
    <>
      <Notice tone="red">{message}</Notice>
      {Object.keys(changes).length > 0 && <Changes changes={changes} verbatim={verbatim} />}
    </>
  );
}
