// The buttons for a resource's allowed transitions.
import { Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { call } from "@/api/client";
import type { JsonObject } from "@/api/json";
import type { Place } from "@/api/queries";
import type { Transition } from "@/api/schema";
import { ActionButton } from "@/forms/buttons";
import { TextField } from "@/forms/fields";
import { type Bound, Form } from "@/forms/Form";
import { Conflict, difference, isConflict } from "@/forms/seen";
import { DialogButton } from "@/ui/dialog";
import { State, toneOf } from "@/ui/Tag";
import { announceWarnings } from "@/ui/Warnings";
import { words } from "@/ui/words";
import type { Above } from "./History";
import { edgeOf, leadsTo, type Machine } from "./machine";

interface Stateful {
  version?: number;
  state: string;
  allowed_transitions: string[];
  warnings?: string[];
}

export interface Moving<T extends Stateful = Stateful> {
  place: Place<Above<"/transitions">>;
  resource: T;
  machine: Machine | undefined;
  /** The states are a user's own names. */
  verbatim?: boolean;
  /** The states that are reached with one click, and no dialog. */
  immediate?: string[];
  /** What a move's button says, by the state that it leads to, where the edge's name would mislead. */
  labels?: Partial<Record<string, string>>;
  /** The state that a move passes on its way, by the state that it leads to. One button then makes both moves. */
  through?: Partial<Record<string, string>>;
  /** It changes too often to be held to a version, so a move depends on its state alone. */
  volatile?: boolean;
  /** The fields for a move's input, and what the move will cause. `resource` is the version that the move applies to. */
  input?(to: string, input: Bound<JsonObject>, resource: T): ReactNode;
}

/** The server refuses a move that was chosen on a page that is out of date. */
export async function move(
  { place, resource, volatile }: Pick<Moving, "place" | "resource" | "volatile">,
  body: Transition,
) {
  const moved = await call<Stateful>("post", `${place.at}/transitions`, {
    path: place.path,
    body: { from: resource.state, ...body },
    version: volatile ? undefined : resource.version,
  });
  // Those that the page already shows are no news.
  announceWarnings(moved.warnings?.filter((warning) => !resource.warnings?.includes(warning)));
  return moved;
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

function moveLabel({ machine, resource, labels }: Moving, to: string) {
  const edge = edgeOf(machine, resource.state, to);
  return labels?.[to] ?? (edge ? words(edge.name) : `Move to ${to}`);
}

const endsBadly = (state: string) => toneOf(state) === "red" || ["inactive", "cancelled"].includes(state);

function adviceOn(latest: Stateful, to: string, name: string) {
  if (latest.state === to) return `It has been moved to ${name} meanwhile, so there is nothing to do.`;
  if (!latest.allowed_transitions.includes(to))
    return `It has changed meanwhile, and can no longer be moved to ${name}.`;
  return "Someone changed this meanwhile. What you typed is kept: look at what changed, then go on if you still want to.";
}

interface MoveFormProps {
  moving: Moving;
  to: string;
  input?: JsonObject;
}

export function MoveForm({ moving, to, input = {} }: MoveFormProps) {
  const { place, machine, verbatim } = moving;
  const [first] = useState(moving.resource);
  const [seen, setSeen] = useState(first);
  const stop = moving.through?.[to];
  // Where the first of two moves is still to be made, it is the one that must be possible.
  const next = (from: Stateful) => (stop && from.state === first.state ? stop : to);

  async function submit({ input, rationale }: { input: JsonObject; rationale: string }) {
    let resource = seen;
    try {
      if (next(resource) !== to) {
        resource = await move({ ...moving, resource }, { to: next(resource), rationale: rationale || undefined });
        setSeen(resource);
      }
      await move({ ...moving, resource }, { to, input, rationale: rationale || undefined });
    } catch (error) {
      if (!isConflict(error)) throw error;
      const latest = await call<Stateful>("get", place.at, { path: place.path });
      setSeen(latest);
      throw new Conflict(
        adviceOn(latest, next(latest), verbatim ? to : words(to)),
        difference(resource, latest),
        verbatim,
      );
    }
  }

  const possible = seen === first || seen.allowed_transitions.includes(next(seen));
  const final = machine && !machine.transitions?.some((edge) => edge.from.includes(to));
  const oneWay = machine && !final && !leadsTo(machine, to, seen.state);
  return (
    <Form
      initial={{ input, rationale: "" }}
      submit={submit}
      action={moveLabel(moving, to)}
      danger={endsBadly(to)}
      disabled={!possible}
    >
      {(field) => (
        <>
          <Text component="div" size="sm" c="dimmed" hidden={!possible}>
            From <State state={seen.state} verbatim={verbatim} /> to <State state={to} verbatim={verbatim} />
            {final && ", which is final"}
            {oneWay && ", with no way back"}
          </Text>
          {moving.input?.(to, field.input, seen)}
          <TextField {...field.rationale} label="Rationale" description="Kept in the audit trail." lines={2} first />
        </>
      )}
    </Form>
  );
}

export function Moves({ size, ...moving }: Moving & { size?: "xs" }) {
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
        <MoveForm moving={moving} to={to} />
      </DialogButton>
    );
  });
}
