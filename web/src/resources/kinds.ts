// Every type of resource, under the entity type that its audit entries have.
import type { Entry } from "@/api/schema";
import { directory } from "./directory";
import { govern } from "./govern";
import { operate } from "./operate";
import { organization } from "./organization";
import { personal } from "./personal";
import { platform } from "./platform";
import type { Resource } from "./resource";

/** In the order of the navigation. */
export const resourceGroups: { heading?: string; resources: Resource[] }[] = [
  { resources: Object.values(personal) },
  { heading: "Operate", resources: Object.values(operate) },
  { heading: "Govern", resources: Object.values(govern) },
  { heading: "Directory", resources: Object.values(directory) },
  { heading: "Organization", resources: Object.values(organization) },
  { heading: "Platform", resources: Object.values(platform) },
];

const byType = { ...personal, ...operate, ...govern, ...directory, ...organization, ...platform };

export type KindName = keyof typeof byType;
export const kinds: Record<KindName, Resource> = byType;

export function kindOf(entityType: string | null): Resource | undefined {
  return entityType && Object.hasOwn(kinds, entityType) ? kinds[entityType as KindName] : undefined;
}

/** The announcement of a global pause has no entity type, but is about a control. */
export const typeOfEntry = ({ event_name, entity_type }: Pick<Entry, "event_name" | "entity_type">) =>
  event_name === "control.announced" ? "control" : entity_type;

export const pagesOf = (resource: Resource) =>
  (resource.pages ?? []).map((page) => ({ ...page, area: resource.area, need: page.need ?? resource.need }));
