// Defining, editing and deleting one of the organization's own controls.
import { get, put, remove } from "@/api/client";
import type { ControlStatus, OwnControl } from "@/api/schema";
import { ConfirmButton } from "@/forms/buttons";
import { ListField, OptionalField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { takenAt, useSeen } from "@/forms/seen";
import { DialogButton } from "@/ui/dialog";
import { Loaded } from "@/ui/states";
import { useOwnControl } from "./own";

const at = "/api/v1/controls/{key}";

export function DefinitionForm({ control }: { control?: OwnControl }) {
  const overSeen = useSeen(control, {
    read: () => get(at, { path: { key: control?.key ?? "" } }),
    compared: ({ label, description, operation_types }) => ({ label, description, operation_types }),
  });
  const initial = {
    key: control?.key ?? "",
    label: control?.label ?? null,
    description: control?.description ?? null,
    operation_types: control?.operation_types ?? [],
  };

  function save({ key, ...body }: typeof initial) {
    const send = (version: number) => put(at, { path: { key }, body, version });
    return control ? overSeen(send) : send(0).catch(takenAt("key", "is taken by another control"));
  }

  return (
    <Form initial={initial} submit={save} action={control ? "Save" : "Create control"} done="Control saved">
      {(field) => (
        <>
          {!control && (
            <TextField
              {...field.key}
              label="Key"
              description="What programs, machines and policies name it by. It cannot be changed."
              placeholder="deploys"
              required
              first
            />
          )}
          <OptionalField {...field.label} label="Name" placeholder="The key, if empty" first={control !== undefined} />
          <OptionalField {...field.description} label="Description" description="Say what a pause stops." lines={2} />
          <ListField
            {...field.operation_types}
            label="Runs and tool calls that it stops"
            description="Each may end in *. With tool.* a pause stops every agent's tool calls. To stop a deployment, choose the control on its machine's move."
            suggestions={["tool.*"]}
          />
        </>
      )}
    </Form>
  );
}

function EditDefinition({ controlKey }: { controlKey: string }) {
  return <Loaded query={useOwnControl(controlKey)}>{(control) => <DefinitionForm control={control} />}</Loaded>;
}

/** A control that is `paused` anywhere cannot be deleted. */
export function DefinitionButtons({ control: { key, label }, paused }: { control: ControlStatus; paused: boolean }) {
  return (
    <>
      <DialogButton label="Edit" title={`Edit ${label}`}>
        <EditDefinition controlKey={key} />
      </DialogButton>
      {!paused && (
        <ConfirmButton
          label="Delete"
          title={`Delete ${label}?`}
          run={() => remove(at, { path: { key } })}
          done="Control deleted"
        >
          It can be deleted only while no machine and no active policy names it. Its audit entries stay.
        </ConfirmButton>
      )}
    </>
  );
}
