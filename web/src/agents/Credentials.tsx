import { Group, Text } from "@mantine/core";
import { patch } from "@/api/client";
import { place } from "@/api/queries";
import type { Agent } from "@/api/schema";
import { ConfirmButton } from "@/forms/buttons";
import { EditForm } from "@/forms/EditForm";
import { ChoicesField, TextField } from "@/forms/fields";
import { Form, within } from "@/forms/Form";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { Dim, Mono } from "@/ui/text";

const methodNames = { api_key: "API key", jwt: "JWT", oauth2: "OAuth 2", certificate: "Certificate" };
const methodChoices = Object.entries(methodNames).map(([value, label]) => ({ value, label }));

export function Credentials({ agent, editable }: { agent: Agent; editable: boolean }) {
  const path = { id: agent.id };
  const here = place("/api/v1/agents/{id}", path);
  const { methods, credential_names: names } = agent.authentication;
  const store = (name: string, value: string | null) =>
    patch(here.at, { path, body: { authentication: { credentials: { [name]: value } } } });
  const add = editable && (
    <DialogButton label="Store one" title="Store a credential" size="xs">
      <Form
        initial={{ name: "", value: "" }}
        submit={({ name, value }) => store(name, value)}
        action="Store"
        done="Credential stored"
      >
        {(field) => (
          <>
            <TextField
              {...field.name}
              name="authentication.credentials"
              label="Name"
              description="It replaces one of the same name."
              required
              first
            />
            <TextField
              {...field.value}
              label="Value"
              description="It is encrypted, and never shown again."
              lines={2}
              required
            />
          </>
        )}
      </Form>
    </DialogButton>
  );
  return (
    <Panel title="Credentials" aside={add} flush>
      <ul className="rows">
        {names.map((name) => (
          <Group component="li" key={name} justify="space-between" wrap="nowrap">
            <Mono>{name}</Mono>
            {editable && (
              <ConfirmButton
                label="Remove"
                title={`Remove ${name}?`}
                size="xs"
                flex="none"
                run={() => store(name, null)}
                done="Credential removed"
              >
                Its value cannot be brought back.
              </ConfirmButton>
            )}
          </Group>
        ))}
        <Group component="li" justify="space-between" wrap="nowrap">
          <Text size="sm">
            <Dim>Methods:</Dim> {methods.map((method) => methodNames[method]).join(", ") || "none"}
          </Text>
          {editable && (
            <DialogButton label="Change" title="Change its methods" size="xs" flex="none">
              <EditForm
                place={here}
                resource={agent}
                values={(a) => ({ authentication: { methods: a.authentication.methods } })}
              >
                {(field) => (
                  <ChoicesField
                    {...within(field.authentication).methods}
                    label="How it signs in to other systems"
                    options={methodChoices}
                  />
                )}
              </EditForm>
            </DialogButton>
          )}
        </Group>
      </ul>
    </Panel>
  );
}
