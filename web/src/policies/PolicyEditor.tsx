import { Button, Group } from "@mantine/core";
import { useState } from "react";
import { useNavigate, useSearchParams } from "react-router";
import { get, patch, post } from "@/api/client";
import { place, useEdited } from "@/api/queries";
import type { NewPolicy, Policy } from "@/api/schema";
import { Form } from "@/forms/Form";
import { useSeen } from "@/forms/seen";
import { useId } from "@/frame/ResourcePage";
import { Page } from "@/ui/Page";
import { Dim } from "@/ui/text";
import { blankPolicy, bodyOf, draftOf, examples, forPlatform, suitsPlatform } from "./draft";
import { PolicyFields } from "./PolicyFields";
import { useRealm } from "./realm";

type Save = (body: ReturnType<typeof bodyOf>) => Promise<Policy>;

function Editor({ start, save }: { start: NewPolicy & { warnings?: string[] }; save: Save }) {
  const navigate = useNavigate();
  const { root, global } = useRealm();
  return (
    <Form
      initial={draftOf(start)}
      submit={(draft) => save(bodyOf(draft, global))}
      then={({ id }) => navigate(`${root}/policies/${id}`)}
      action="Save draft"
      done="Draft saved"
      inline
      editor
    >
      {(field) => <PolicyFields field={field} saved={{ draft: draftOf(start), warnings: start.warnings ?? [] }} />}
    </Form>
  );
}

function Creation({ from = blankPolicy }: { from?: NewPolicy }) {
  const { api, root, global } = useRealm();
  const [example, setExample] = useState<NewPolicy>();
  const title = global ? "New global policy" : "New policy";
  return (
    <Page
      title={from.key ? `New version of ${from.name}` : title}
      parent={{ label: "Policies", to: `${root}/policies` }}
    >
      {from === blankPolicy && (
        <Group gap="xs" fz="sm">
          <Dim>Start from an example:</Dim>
          {(global ? examples.filter(suitsPlatform) : examples).map((one) => (
            <Button
              key={one.name}
              variant="default"
              size="xs"
              onClick={() => setExample(global ? forPlatform(one) : one)}
            >
              {one.name}
            </Button>
          ))}
        </Group>
      )}
      <Editor key={example?.name} start={example ?? from} save={(body) => post(`${api}/policies`, { body })} />
    </Page>
  );
}

const usePolicy = (id: string) => useEdited(place(`${useRealm().api}/policies/{id}`, { id }));

function Copy({ id }: { id: string }) {
  return <Creation from={usePolicy(id)} />;
}

export function CreatePolicy() {
  const from = useSearchParams()[0].get("from");
  return from ? <Copy id={from} /> : <Creation />;
}

export function EditPolicy() {
  const { api, root } = useRealm();
  const path = { id: useId() };
  const policy = usePolicy(path.id);
  const at = `${api}/policies/{id}` as const;
  const overSeen = useSeen(policy, { read: () => get(at, { path }) });
  const save: Save = (body) => overSeen((version) => patch(at, { path, body, version }));
  return (
    <Page title={`Edit ${policy.name}`} parent={{ label: policy.name, to: `${root}/policies/${path.id}` }}>
      <Editor start={policy} save={save} />
    </Page>
  );
}
