import { useCan } from "@/api/me";
import { useGet } from "@/api/queries";
import type { EntityState } from "@/api/schema";
import type { Bound } from "@/forms/Form";
import { RefsField } from "@/frame/pickers";

const purpose = "The services that it changes, by which a policy can freeze it during an incident.";

export function AffectsField({ note = "", ...bound }: Bound<string[]> & { note?: string }) {
  return <RefsField {...bound} kind="service_slug" label="Affects" description={`${purpose} ${note}`.trim()} />;
}

/** Keeps the services that the caller cannot take out of an entity, and says why. */
export function EntityAffectsField({ entity, onChange, ...bound }: Bound<string[]> & { entity: EntityState }) {
  const can = useCan();
  const key = entity.state_machine ?? "";
  const machine = useGet("/api/v1/state-machines/{key}", { path: { key } }, key !== "" && can("state_machines:read"));
  const inherited = machine.data?.affects ?? [];
  const removes = can("entity_states:approve");
  const kept = removes ? inherited : entity.affects;
  const notes = [
    inherited.length > 0 && `Its machine's always stay: ${inherited.join(", ")}.`,
    !removes && "You can add services. Taking one out needs the permission entity_states:approve.",
  ];
  return (
    <AffectsField
      {...bound}
      note={notes.filter(Boolean).join(" ")}
      onChange={(slugs) => onChange([...new Set([...kept, ...slugs])].toSorted())}
    />
  );
}
