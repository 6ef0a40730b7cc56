import { patch, post } from "@/api/client";
import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import type { Role } from "@/api/schema";
import { NewButton } from "@/forms/buttons";
import { TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { DataTable } from "@/frame/DataTable";
import { useTabs } from "@/shell/tabs";
import { DialogButton } from "@/ui/dialog";
import { Page, Panel } from "@/ui/Page";
import { Loaded } from "@/ui/states";
import { Mono } from "@/ui/text";

function RoleForm({ role }: { role?: Role }) {
  return (
    <Form
      initial={{ name: role?.name ?? "" }}
      submit={(body) =>
        role
          ? patch("/api/command-center/roles/{id}", { path: { id: role.id }, body })
          : post("/api/command-center/roles", { body })
      }
      action="Save role"
    >
      {(field) => <TextField {...field.name} label="Name" required first />}
    </Form>
  );
}

const rename = {
  label: "Change",
  width: 110,
  cell: (role: Role) => (
    <DialogButton label="Rename" title={`Rename ${role.name}`} size="compact-xs">
      <RoleForm role={role} />
    </DialogButton>
  ),
};

export function Roles() {
  const writable = useCan()("assignments:write");
  const create = writable && (
    <NewButton label="New role">
      <RoleForm />
    </NewButton>
  );
  return (
    <Page
      title="Roles"
      lead="The rows of every client's org chart. They grant no permissions."
      tabs={useTabs("/team")}
      actions={create}
    >
      <Panel flush>
        <Loaded query={useGet("/api/command-center/bootstrap")}>
          {({ roles, assignments }) => (
            <DataTable
              rows={roles}
              rowKey={(role) => role.id}
              columns={[
                { label: "Role", cell: (role) => role.name },
                { label: "Slug", wide: true, cell: (role) => <Mono>{role.slug}</Mono> },
                {
                  label: "Slots filled",
                  cell: (role) => assignments.filter(({ roleId }) => roleId === role.id).length,
                },
                ...(writable ? [rename] : []),
              ]}
            />
          )}
        </Loaded>
      </Panel>
    </Page>
  );
}
