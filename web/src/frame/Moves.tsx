// The buttons for a resource's allowed transitions.
import { Text } from "@mantine/core";
import type { ReactNode } from "react";
import { call } from "@/api/client";
import type { JsonObject } from "@/api/json";
import type { Place } from "@/api/queries";
import type { Transition } from "@/api/schema";
import { ActionButton } from "@/forms/buttons";
import { TextField } from "@/forms/fields";
import { type Bound, Form } from "@/forms/Form";
import { DialogButton } from "@/ui/dialog";
import { State, toneOf } from "@/ui/Tag";
import { announceWarnings } from "@/ui/Warnings";
import { words } from "@/ui/words";
import type { Above } from "./History";
import { edgeOf, type Machine } from "./machine";

interface Stateful {
  state: string;
  allowed_transitions: string[];
  warnings?: string[];
}

export interface Moving {
  place: Place<Above<"/transitions">>;
  resource: Stateful;
  machine: Machine | undefined;
  /** The states are a user's own names. */
  verbatim?: boolean;
  /** The states that are reached with one click, and no dialog. */
  immediate?: string[];
  /** The fields for a move's input. */
  input?: (to: string, input: Bound<JsonObject>) => ReactNode;
}

/** `from` makes the server refuse a move that was chosen on a page that is out of date. */
export async function move({ place, resource }: Pick<Moving, "place" | "resource">, body: Transition) {
  const moved = await call<{ warnings?: string[] }>("post", `${place.at}/transitions`, {
    path: place.path,
    body: { from: resource.state, ...body },
  });
  // Those that the page already shows are no news.
  announceWarnings(moved.warnings?.filter((warning) => !resource.warnings?.includes(warning)));
}

/** Binds one text of a move's input. */
export function inputText({ name, value, onChange }: Bound<JsonObject>, key: string): Bound<string> {
  const text = value[key];
  return {
    name: `${name}.${key}`,
    value: typeof text === "string" ? text : "",
    onChange: (next) => onChange({ ...value, [key]: next || undefined }),
  };
}

function moveLabel({ machine, resource }: Moving, to: string) {
  const edge = edgeOf(machine, resource.state, to);
  return edge ? words(edge.name) : `Move to ${to}`;
}

const endsBadly = (state: string) => toneOf(state) === "red";

export function MoveForm({
  to,
  input: given = {},
  ...moving
}: Omit<Moving, "input"> & { to: string; input?: JsonObject; fields?: Moving["input"] }) {
  const { resource, machine, verbatim, fields } = moving;
  const final = machine && !machine.transitions?.some((edge) => edge.from.includes(to));
  return (
    <Form
      initial={{ input: given, rationale: "" }}
      submit={({ input, rationale }) => move(moving, { to, input, rationale: rationale || undefined })}
      action={moveLabel(moving, to)}
      danger={endsBadly(to)}
    >
      {(field) => (
        <>
          <Text component="div" size="sm" c="dimmed">
            From <State state={resource.state} verbatim={verbatim} /> to <State state={to} verbatim={verbatim} />
            {final && ", which is final"}
          </Text>
          {fields?.(to, field.input)}
          <TextField {...field.rationale} label="Rationale" description="Kept in the audit trail." lines={2} first />
        </>
      )}
    </Form>
  );
}

export function Moves({ input, size, ...moving }: Moving & { size?: "xs" }) {
  const { resource, machine, immediate } = moving;
  // The move that leads on is the first of the machine's, unless it stops something.
  const order = (state: string) =>
    machine?.transitions?.findIndex((edge) => edge === edgeOf(machine, resource.state, state)) ?? 0;
  const targets = resource.allowed_transitions.toSorted((a, b) => order(a) - order(b));
  const leading = targets.find((to) => !endsBadly(to) && !["paused", "archived", "superseded", "offline"].includes(to));

  return targets.map((to) => {
    const label = moveLabel(moving, to);
    const variant = to === leading && !size ? "filled" : "default";
    return immediate?.includes(to) ? (
      <ActionButton key={to} variant={variant} size={size} run={() => move(moving, { to })}>
        {label}
      </ActionButton>
    ) : (
      <DialogButton key={to} label={label} variant={variant} size={size} c={endsBadly(to) ? "var(--red)" : undefined}>
        <MoveForm {...moving} to={to} fields={input} />
      </DialogButton>
    );
  });
}
