// The components of a person, a unit, an agent or a policy.
import { Button, Group, Stack, Text, Title } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { call, get } from "@/api/client";
import type { JsonObject } from "@/api/json";
import { type Need, useCan } from "@/api/me";
import { type Place, reading, useGet } from "@/api/queries";
import type { Component } from "@/api/schema";
import { ConfirmButton } from "@/forms/buttons";
import { JsonField, TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { takenAt, useSeen } from "@/forms/seen";
import { DialogButton } from "@/ui/dialog";
import { type Fact, Facts, Panel } from "@/ui/Page";
import { Loaded } from "@/ui/states";
import { Dim, Json } from "@/ui/text";
import { Time } from "@/ui/Time";
import type { Above } from "./History";
import { Who } from "./names";

type Owner = Place<Above<"/components">>;
type Save = (data: unknown) => Promise<unknown>;

/** A type that the server validates, and how to show and edit it. */
export interface KnownType {
  type: string;
  label: string;
  /** What it takes to see its withheld fields. */
  sensitive?: Need;
  view: (component: Component) => ReactNode;
  form: (data: unknown, save: Save) => ReactNode;
}

export function knownType<T extends object>({
  blank,
  body = (values) => values,
  facts,
  fields,
  ...names
}: Pick<KnownType, "type" | "label" | "sensitive"> & {
  blank: T;
  /** What is sent for the form's values. */
  body?: (values: T) => object;
  facts: (data: T, withheld: string[]) => Fact[];
  fields: (field: Fields<T>, values: T) => ReactNode;
}): KnownType {
  const whole = (data: unknown) => ({ ...blank, ...(data as Partial<T> | undefined) });
  return {
    ...names,
    view: ({ data, withheld }) => <Facts facts={facts(whole(data), withheld)} />,
    form: (data, save) => (
      <Form initial={whole(data)} submit={(values) => save(body(values))} action="Save" done="Saved">
        {fields}
      </Form>
    ),
  };
}

const freeType = (type: string): KnownType => ({
  type,
  label: type,
  view: ({ data }) => <Json label={type} value={data} />,
  form: (data, save) => (
    <Form initial={{ body: data as JsonObject }} submit={({ body }) => save(body)} action="Save" done="Saved">
      {(field) => <JsonField {...field.body} label="Data" first />}
    </Form>
  ),
});

const one = ({ at, path }: Owner, type: string) =>
  [`${at}/components/{type}`, { path: { ...(path as { id: string }), type } }] as const;

/** Only reading one component gives its sensitive fields. They are forgotten once they are off the screen. */
const revealing = (owner: Owner, type: string) => ({ ...reading(...one(owner, type)), gcTime: 0 });

function save(owner: Owner, type: string, body: unknown, version: number) {
  const [at, init] = one(owner, type);
  return call("put", at, { ...init, body, version });
}

function EditorOf({ owner, known, seen }: { owner: Owner; known: KnownType; seen?: Component }) {
  const overSeen = useSeen(seen, {
    read: () => get(...one(owner, known.type)),
    compared: ({ data }) => Object(data) as object,
  });
  return known.form(seen?.data, (body) => overSeen((version) => save(owner, known.type, body, version)));
}

function Editor({ owner, known }: { owner: Owner; known: KnownType }) {
  return (
    <Loaded query={useQuery(revealing(owner, known.type))}>
      {(seen) => <EditorOf owner={owner} known={known} seen={seen} />}
    </Loaded>
  );
}

function Revealed({ owner, known, withheld }: { owner: Owner; known: KnownType; withheld: Component }) {
  return known.view(useQuery(revealing(owner, known.type)).data ?? withheld);
}

const small = { size: "compact-sm", variant: "subtle" } as const;

interface SectionProps {
  owner: Owner;
  known: KnownType;
  component?: Component;
  writable: boolean;
}

function Section({ owner, known, component, writable }: SectionProps) {
  const { type, label, sensitive } = known;
  const revealable = useCan()(sensitive) && Boolean(component?.withheld.length);
  const [shown, setShown] = useState(false);
  const [at, init] = one(owner, type);
  return (
    <Stack component="li" gap={6} aria-label={label}>
      <Group gap={4}>
        <Title order={3} mr="auto" style={{ overflowWrap: "anywhere" }}>
          {label}
        </Title>
        {revealable && (
          <Button {...small} onClick={() => setShown(!shown)}>
            {shown ? "Hide" : "Reveal"}
          </Button>
        )}
        {writable && !component && (
          <DialogButton {...small} label="Add" title={label} width="lg">
            <EditorOf owner={owner} known={known} />
          </DialogButton>
        )}
        {writable && component && (
          <>
            <DialogButton {...small} label="Change" title={label} width="lg">
              <Editor owner={owner} known={known} />
            </DialogButton>
            <ConfirmButton
              {...small}
              label="Remove"
              title={`Remove ${label}?`}
              run={() => call("delete", at, { ...init, version: component.version })}
              done="Removed"
            >
              The history keeps what it held, except for sensitive fields.
            </ConfirmButton>
          </>
        )}
      </Group>
      {component &&
        (shown && revealable ? <Revealed owner={owner} known={known} withheld={component} /> : known.view(component))}
      <Text size="xs" c="dimmed">
        {component ? (
          <>
            Added <Time at={component.added_at} /> by{" "}
            {component.added_by ? <Who id={component.added_by} /> : "the server"}
          </>
        ) : (
          "Not recorded"
        )}
      </Text>
    </Stack>
  );
}

function NewFree({ owner }: { owner: Owner }) {
  const submit = ({ type, body }: { type: string; body: JsonObject }) =>
    save(owner, type, body, 0).catch(takenAt("type", "is there already. Change that one instead"));
  return (
    <Form initial={{ type: "x-", body: {} }} submit={submit} action="Save" done="Saved">
      {(field) => (
        <>
          <TextField
            {...field.type}
            label="Type"
            description="x- and a name of your own, in lower case."
            required
            first
          />
          <JsonField {...field.body} label="Data" />
        </>
      )}
    </Form>
  );
}

/** `write` is left out for an owner that can no longer change. */
export function Components({ place, write, known = [] }: { place: Owner; write?: Need; known?: KnownType[] }) {
  const writable = useCan()(write) && write !== undefined;
  const list = useGet(`${place.at}/components`, { path: place.path as { id: string } });
  const types = list.data?.items.map(({ type }) => type) ?? [];
  const all = [...known, ...types.filter((type) => !known.some((k) => k.type === type)).map(freeType)];
  const add = writable && (
    <DialogButton {...small} label="Add your own" title="New component" width="lg">
      <NewFree owner={place} />
    </DialogButton>
  );
  return (
    <Panel title="Components" aside={add} flush>
      <Loaded query={list}>
        {({ items }) => (
          <ul className="rows">
            {all.map((k) => (
              <Section
                key={k.type}
                owner={place}
                known={k}
                component={items.find((c) => c.type === k.type)}
                writable={writable}
              />
            ))}
            {all.length === 0 && (
              <Text component="li" size="sm">
                <Dim>None. A component keeps JSON of your own beside the resource.</Dim>
              </Text>
            )}
          </ul>
        )}
      </Loaded>
    </Panel>
  );
}
