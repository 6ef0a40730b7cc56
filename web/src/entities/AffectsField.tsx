import { useCan } from "@/api/me";
import type { EntityState } from "@/api/schema";
import type { Bound } from "@/forms/Form";
import { RefsField } from "@/frame/pickers";

const purpose = "The services that it changes, by which a policy can freeze it during an incident.";

export function AffectsField({ note = "", ...bound }: Bound<string[]> & { note?: string }) {
  return <RefsField {...bound} kind="service_slug" label="Affects" description={`${purpose} ${note}`.trim()} />;
}

/** The services that an entity names itself. Sending its machine's back would make them the entity's own. */
export const ownAffects = ({ affects, inherited_affects }: EntityState) =>
  affects.filter((slug) => !inherited_affects.includes(slug));

/** Keeps the services that the caller cannot take out of an entity, and says why. */
export function EntityAffectsField({ entity, onChange, ...bound }: Bound<string[]> & { entity: EntityState }) {
  const removes = useCan()("entity_states:approve");
  const inherited = entity.inherited_affects;
  const kept = removes ? [] : ownAffects(entity);
  const notes = [
    inherited.length > 0 && `Its machine adds: ${inherited.join(", ")}.`,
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
