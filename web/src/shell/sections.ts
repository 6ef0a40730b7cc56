// The pages that the navigation and the palette offer.
import { type Icon, IconHome } from "@tabler/icons-react";
import { type Need, useCan, useOrganization } from "@/api/me";
import { pagesOf, resourceGroups } from "@/resources/kinds";
import type { Area, Resource } from "@/resources/resource";
import type { Destination } from "@/ui/Page";

export interface Place extends Destination {
  need: Need;
  area?: Area;
}

export interface Section extends Place {
  icon: Icon;
  /** Pages that are reached from this one. */
  also?: Place[];
  /** Its own tab's label, if that is not the section's. */
  tab?: string;
}

function sectionsOf(resources: Resource[]): Section[] {
  const links = resources
    .flatMap(pagesOf)
    .flatMap(({ path, need, area, navigation }) => (navigation ? [{ ...navigation, to: path, need, area }] : []));
  return links
    .filter((link) => "icon" in link)
    .map((section) => ({ ...section, also: links.filter((link) => "tabOf" in link && link.tabOf === section.to) }));
}

const home: Section = { label: "Home", to: "/", icon: IconHome, need: "member" };

export const groups = resourceGroups.map(({ heading, resources }, i) => ({
  heading,
  sections: i === 0 ? [home, ...sectionsOf(resources)] : sectionsOf(resources),
}));

export const sections = groups.flatMap((group) => group.sections);

/** Whether the user is offered something: they may open it, and their organization has not hidden its area. */
export function useOffered() {
  const can = useCan();
  const hidden = useOrganization()?.organization_hidden_areas ?? [];
  return ({ need, area }: { need?: Need; area?: Area }) => can(need) && !(area && hidden.includes(area));
}
