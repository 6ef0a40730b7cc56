import { useSuspenseQuery } from "@tanstack/react-query";
import { useSearchParams } from "react-router";
import { remove } from "@/api/client";
import { useCan } from "@/api/me";
import { useResource } from "@/api/queries";
import { ConfirmButton } from "@/forms/buttons";
import { EditButton } from "@/forms/EditForm";
import { JsonField, TextField } from "@/forms/fields";
import { Form } from "@/forms/Form";
import { move } from "@/frame/Moves";
import { Ref } from "@/frame/names";
import { JsonPanel, ResourcePage } from "@/frame/ResourcePage";
import { DialogButton } from "@/ui/dialog";
import { Tags } from "@/ui/Tag";
import { EntityAffectsField, ownAffects } from "./AffectsField";
import { machineOf, movingOf, placeOf } from "./entity";

export function EntityPage() {
  const can = useCan();
  const [params] = useSearchParams();
  const path = {
    service: params.get("service") ?? "-",
    entity_type: params.get("entity_type") ?? "-",
    entity_id: params.get("entity_id") ?? "-",
  };
  const here = placeOf(path);
  const entity = useResource(here);
  const moving = movingOf(entity, useSuspenseQuery(machineOf(entity, can("state_machines:read"))).data);
  return (
    <ResourcePage
      place={here}
      resource={entity}
      write="entity_states:write"
      moving={moving}
      parent={{ label: "Entity states", to: "/entity-states" }}
      title={entity.entity_id}
      lead={`${entity.service} / ${entity.entity_type}`}
      actions={
        <>
          {!entity.state_machine && (
            <DialogButton label="Move" variant="filled">
              <Form initial={{ to: "", rationale: "" }} submit={(body) => move(moving, body)} action="Move">
                {(field) => (
                  <>
                    <TextField
                      {...field.to}
                      label="New state"
                      description="This entity has no machine, so any move is recorded."
                      required
                      first
                    />
                    <TextField {...field.rationale} label="Rationale" lines={2} />
                  </>
                )}
              </Form>
            </DialogButton>
          )}
          <EditButton
            title="Edit entity"
            place={here}
            resource={entity}
            values={(current) => ({ extra_data: current.extra_data, affects: ownAffects(current) })}
          >
            {(field) => (
              <>
                <JsonField {...field.extra_data} label="Extra data" first />
                <EntityAffectsField {...field.affects} entity={entity} />
              </>
            )}
          </EditButton>
        </>
      }
      tools={
        can("entity_states:delete") && (
          <ConfirmButton
            label="Delete"
            title="Delete this entity?"
            run={() => remove(here.at, { path })}
            done="Entity deleted"
            leaveTo="/entity-states"
          >
            The state of {entity.entity_id} is forgotten. Its audit entries stay.
          </ConfirmButton>
        )
      }
      facts={[
        [
          "Machine",
          entity.state_machine ? (
            <>
              <Ref kind="state_machine" id={entity.state_machine} />, version {entity.state_machine_version}
            </>
          ) : (
            "None"
          ),
        ],
        ["Affects", entity.affects.length > 0 && <Tags values={entity.affects} />],
        ["Came from", entity.last_transition_from],
        ["Project", entity.project_id && <Ref kind="project" id={entity.project_id} />],
        ["Workspace", <Ref kind="workspace" id={entity.workspace_id} />],
      ]}
      aside={<JsonPanel title="Extra data" value={entity.extra_data} />}
    />
  );
}
