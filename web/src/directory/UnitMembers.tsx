import { Group, Stack } from "@mantine/core";
import { get, put, remove } from "@/api/client";
import { useCan } from "@/api/me";
import { ApiError } from "@/api/problem";
import type { Unit, UnitMember, UnitRole } from "@/api/schema";
import { ConfirmButton } from "@/forms/buttons";
import { CheckField, ChoiceField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { Rows } from "@/forms/Rows";
import { useSeen } from "@/forms/seen";
import { DataTable } from "@/frame/DataTable";
import { Ref } from "@/frame/names";
import { RefField } from "@/frame/pickers";
import { DialogButton } from "@/ui/dialog";
import { Panel } from "@/ui/Page";
import { Empty } from "@/ui/states";
import { Tag } from "@/ui/Tag";
import { Dim } from "@/ui/text";
import { choices, words } from "@/ui/words";

const at = "/api/v1/units/{id}/members/{person_id}";
const levels = choices<UnitRole["level"]>([
  ...(["executive", "vice_president", "director", "manager", "lead"] as const),
  ...(["senior", "mid", "junior", "entry", "intern"] as const),
]);
const blankRole: Required<UnitRole> = { title: "", level: "mid", department: null, is_manager: false };
const small = { size: "compact-sm", variant: "subtle" } as const;

function MemberForm({ unit, member }: { unit: Unit; member?: UnitMember }) {
  const overSeen = useSeen(unit, {
    read: () => get("/api/v1/units/{id}", { path: { id: unit.id } }),
    advice: "What you typed is kept: save again to make this person a member with these roles.",
  });

  function save({ person_id, roles }: { person_id: string; roles: UnitRole[] }) {
    // The API would replace the roles that they have.
    if (!member && unit.members.some((m) => m.person_id === person_id)) {
      throw new ApiError(409, {
        errors: [{ field: "person_id", message: "is a member already. Change their roles in the list" }],
      });
    }
    return overSeen((version) => put(at, { path: { id: unit.id, person_id }, body: { roles }, version }));
  }

  return (
    <Form
      initial={{
        person_id: member?.person_id ?? "",
        roles: member?.roles?.map((role) => ({ ...blankRole, ...role })) ?? [blankRole],
      }}
      submit={save}
      action="Save"
      done="Saved"
    >
      {(field) => (
        <>
          <RefField {...field.person_id} kind="assignee" label="Person" disabled={member !== undefined} />
          <Rows {...field.roles} noun="role" blank={blankRole}>
            {(role) => (
              <Stack gap="xs" flex={1}>
                <Group grow align="flex-start">
                  <TextField {...role.title} label="Title" required />
                  <ChoiceField {...role.level} label="Level" options={levels} />
                  <OptionalField {...role.department} label="Department" />
                </Group>
                <CheckField {...role.is_manager} label="Manages the unit, or this department of it" />
              </Stack>
            )}
          </Rows>
        </>
      )}
    </Form>
  );
}

function Role({ role: { title, level, department, is_manager } }: { role: UnitRole }) {
  return (
    <div>
      {title} <Dim>{[words(level), department].filter(Boolean).join(" · ")}</Dim>{" "}
      {is_manager && <Tag tone="blue">Manages</Tag>}
    </div>
  );
}

export function UnitMembers({ unit, editable }: { unit: Unit; editable: boolean }) {
  const { id, members } = unit;
  const kind = useCan()("people:read") ? "person" : "assignee";
  const actions = (member: UnitMember) => (
    <Group gap={4} justify="flex-end" wrap="nowrap">
      <DialogButton {...small} label="Roles" width="lg">
        <MemberForm unit={unit} member={member} />
      </DialogButton>
      <ConfirmButton
        {...small}
        label="Remove"
        title="Take this member out?"
        run={() => remove(at, { path: { id, person_id: member.person_id } })}
        done="Removed"
      >
        <Ref kind={kind} id={member.person_id} plain /> loses their roles here. Their employment stays as it is.
      </ConfirmButton>
    </Group>
  );
  const add = editable && (
    <DialogButton {...small} label="Add a member" width="lg">
      <MemberForm unit={unit} />
    </DialogButton>
  );
  return (
    <Panel title="Members" aside={add} flush>
      {members.length === 0 ? (
        <Empty title="No members yet" />
      ) : (
        <DataTable
          rows={members}
          rowKey={(m) => m.person_id}
          columns={[
            { label: "Person", cell: (m) => <Ref kind={kind} id={m.person_id} /> },
            { label: "Roles", cell: (m) => m.roles?.map((role, i) => <Role key={i} role={role} />) },
            ...(editable ? [{ label: "Actions", width: 1, cell: actions }] : []),
          ]}
        />
      )}
    </Panel>
  );
}
