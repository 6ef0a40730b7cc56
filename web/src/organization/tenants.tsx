import { IconBuilding } from "@tabler/icons-react";
import { post, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { place, useResource } from "@/api/queries";
import type { Tenant } from "@/api/schema";
import { ConfirmButton, NewButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { TextField } from "@/forms/fields";
import { type Fields, Form } from "@/forms/Form";
import { created } from "@/frame/DataTable";
import { byWorkspace, search } from "@/frame/filters";
import { Ref } from "@/frame/names";
import { OptionalRefField } from "@/frame/pickers";
import { ResourceList } from "@/frame/ResourceList";
import { ResourcePage, useId } from "@/frame/ResourcePage";
import { useTabs } from "@/shell/tabs";
import { Page } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Mono } from "@/ui/text";

function TenantFields({ field }: { field: Fields<Pick<Tenant, "name" | "external_id">> }) {
  return (
    <>
      <TextField {...field.name} label="Name" required first />
      <TextField {...field.external_id} label="External ID" description="What the outside system calls it." required />
    </>
  );
}

export function Tenants() {
  const create = useCan()("tenants:write") && (
    <NewButton label="New tenant">
      <Form
        initial={{ name: "", external_id: "", workspace_id: null as string | null }}
        submit={(body) => post("/api/v1/tenants", { body })}
        action="Create tenant"
        done="Tenant created"
      >
        {(field) => (
          <>
            <TenantFields field={field} />
            <OptionalRefField
              {...field.workspace_id}
              kind="workspace"
              label="Workspace"
              placeholder="The default workspace"
            />
          </>
        )}
      </Form>
    </NewButton>
  );
  return (
    <Page
      title="Tenants"
      lead="The outside environments that operations act on."
      tabs={useTabs("/workspaces")}
      actions={create}
    >
      <ResourceList
        at="/api/v1/tenants"
        link={(t) => `/tenants/${t.id}`}
        filters={[search, byWorkspace]}
        columns={[
          { label: "Tenant", cell: (t) => t.name },
          { label: "External ID", cell: (t) => <Mono>{t.external_id}</Mono> },
          { label: "Workspace", wide: true, cell: (t) => <Ref kind="workspace" id={t.workspace_id} plain /> },
          created,
        ]}
        empty={
          <Empty icon={IconBuilding} title="No tenants yet">
            Add one to run restores and other operations against it.
          </Empty>
        }
      />
    </Page>
  );
}

export function TenantPage() {
  const path = { id: useId() };
  const here = place("/api/v1/tenants/{id}", path);
  const tenant = useResource(here);
  return (
    <ResourcePage
      place={here}
      resource={tenant}
      write="tenants:write"
      parent={{ label: "Tenants", to: "/tenants" }}
      title={tenant.name}
      actions={
        <>
          <EditButton
            title="Edit tenant"
            place={here}
            resource={tenant}
            values={({ name, external_id }) => ({ name, external_id })}
          >
            {(field) => <TenantFields field={field} />}
          </EditButton>
          <ConfirmButton
            label="Delete"
            title="Delete this tenant?"
            run={() => remove(here.at, { path })}
            done="Tenant deleted"
            leaveTo="/tenants"
          >
            {tenant.name} can be deleted only while no run refers to it.
          </ConfirmButton>
        </>
      }
      facts={[
        ["External ID", <Mono>{tenant.external_id}</Mono>],
        ["Workspace", <Ref kind="workspace" id={tenant.workspace_id} />],
      ]}
    />
  );
}
