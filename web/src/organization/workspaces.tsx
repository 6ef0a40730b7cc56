import { Group } from "@mantine/core";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { search } from "@/frame/filters";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { sections, useOffered } from "@/shell/sections";
import { useTabs } from "@/shell/tabs";
import { More, Page, Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Mono } from "@/ui/text";

const inside = sections
  .flatMap((s) => [s, ...(s.also ?? [])])
  .filter(({ to }) => ["/projects", "/services", "/tenants", "/controls", "/operation-runs", "/audit"].includes(to));

export function Workspaces() {
  const create = useCan()("workspaces:write") && (
    <NewButton label="New workspace">
      <Form
        initial={{ name: "", slug: null as string | null }}
        submit={(body) => post("/api/v1/workspaces", { body })}
        action="Create workspace"
        done="Workspace created"
      >
        {(field) => (
          <>
            <TextField {...field.name} label="Name" required first />
            <OptionalField {...field.slug} label="Slug" placeholder="Made from the name" />
          </>
        )}
      </Form>
    </NewButton>
  );
  return (
    <Page
      title="Workspaces"
      lead="Parts of the organization. Members, keys and pauses can be limited to one."
      tabs={useTabs("/workspaces")}
      actions={create}
    >
      <ResourceList
        at="/api/v1/workspaces"
        link={(w) => `/workspaces/${w.id}`}
        filters={[search]}
        columns={[
          { label: "Workspace", cell: (w) => w.name },
          { label: "Slug", cell: (w) => <Mono>{w.slug}</Mono> },
          created,
        ]}
        empty={<Empty title="No workspace is open to you" />}
      />
    </Page>
  );
}

export function WorkspacePage() {
  const path = { id: useId() };
  const here = place("/api/v1/workspaces/{id}", path);
  const workspace = useResource(here);
  const offered = useOffered();
  return (
    <ResourcePage
      place={here}
      resource={workspace}
      write="workspaces:write"
      parent={{ label: "Workspaces", to: "/workspaces" }}
      title={workspace.name}
      actions={
        <>
          <EditButton
            title="Edit workspace"
            place={here}
            resource={workspace}
            values={({ name, slug }) => ({ name, slug })}
          >
            {(field) => (
              <>
                <TextField {...field.name} label="Name" required first />
                <TextField {...field.slug} label="Slug" required />
              </>
            )}
          </EditButton>
          <ConfirmButton
            label="Delete"
            title="Delete this workspace?"
            run={() => remove(here.at, { path })}
            done="Workspace deleted"
            leaveTo="/workspaces"
          >
            {workspace.name} can be deleted only while it is empty.
          </ConfirmButton>
        </>
      }
      facts={[["Slug", <Mono>{workspace.slug}</Mono>]]}
    >
      <Panel title="In this workspace">
        <Group gap="lg">
          {inside.filter(offered).map(({ label, to }) => (
            <More key={to} to={`${to}?workspace_id=${workspace.id}`}>
              {label}
            </More>
          ))}
        </Group>
      </Panel>
    </ResourcePage>
  );
}
