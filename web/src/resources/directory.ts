// The resources of the navigation's group Directory.
import { IconAddressBook, IconHierarchy2, IconMapPin, IconSitemap, IconUsersGroup } from "@tabler/icons-react";
import { get, type Query } from "@/api/client";
import { mayNow } from "@/api/me";
import type { Person, TeamMember } from "@/api/schema";
import { cached, collection, fromList, isClosed, pagesIn, pagesOnly, type Resource } from "./resource";

const agency = "/api/command-center";

export const nameOf = (person: TeamMember) => person.displayName ?? person.fullName ?? person.email;

export const personName = (person: Person) => person.display_name ?? person.full_name ?? person.email;

/** Those who may read people get their names. Everyone else gets the members' addresses. */
function people(standing?: Person["standing"]): Resource {
  const persons = async (query: Query<"/api/v1/people">) =>
    (await get("/api/v1/people", { query })).items.map((p) => ({
      id: p.id,
      name: personName(p),
      note: p.email,
      closed: p.employment_status === "inactive",
    }));
  const members = async (query: Query<"/api/v1/memberships">) =>
    (await get("/api/v1/memberships", { query })).items.map((m) => ({
      id: m.user_id,
      name: m.email,
      closed: m.disabled,
    }));
  return {
    ...pagesOnly("Someone", "memberships:read"),
    search: (q, limit) =>
      mayNow("people:read") ? persons({ q: q || undefined, standing, limit }) : members({ q: q || undefined, limit }),
  };
}

export const directory = {
  person: {
    ...people(),
    label: "Person",
    need: "people:read",
    findable: "people:read",
    changes: ["/api/v1/people", agency],
    link: (id) => `/people/${id}`,
    resource: (id) => `/api/v1/people/${id}`,
    pages: [
      ...pagesIn(() => import("@/directory/People"), {
        "/people": ["People", { label: "People", icon: IconAddressBook }],
      }),
      ...pagesIn(() => import("@/directory/PersonPage"), { "/people/:id": "PersonPage" }),
      ...pagesIn(
        () => import("@/directory/Import"),
        { "/people/import": ["Import", { label: "Import people", tabOf: "/people" }] },
        "people:write",
      ),
    ],
    area: "directory",
  },
  /** By their user id. */
  member: people("member"),
  /** A member or a ghost. */
  assignee: people(),
  unit: {
    ...collection("/api/v1/units", "Unit", "units:read", (u) => ({
      id: u.id,
      name: u.name,
      note: u.unit_type,
      closed: isClosed(u.state),
    })),
    pages: pagesIn(() => import("@/directory/units"), {
      "/units": ["Units", { label: "Units", icon: IconHierarchy2 }],
      "/units/all": ["UnitList", { label: "Units as a list", tabOf: "/units" }],
      "/units/:id": "UnitPage",
    }),
    area: "directory",
  },
  location: {
    ...collection("/api/v1/locations", "Location", "locations:read", (l) => ({
      id: l.id,
      name: l.name,
      note: l.location_type,
    })),
    pages: pagesIn(() => import("@/directory/locations"), {
      "/locations": ["Locations", { label: "Locations", icon: IconMapPin }],
      "/locations/:id": "LocationPage",
    }),
    area: "directory",
  },
  client: {
    ...pagesOnly("Client", "assignments:read_all", [agency]),
    ...fromList(async () =>
      (await cached(`${agency}/clients`)).clients.map((c) => ({
        id: c.id,
        name: c.name,
        note: c.status,
        closed: isClosed(c.status),
      })),
    ),
    findable: "assignments:read_all",
    link: (id) => `/clients/${id}`,
    pages: pagesIn(() => import("@/assignments/clients"), {
      "/clients": ["Clients", { label: "Clients", icon: IconSitemap }],
      "/clients/:id": "ClientPage",
    }),
    area: "clients",
  },
  brand: {
    ...pagesOnly("Brand", "assignments:read", [agency]),
    ...fromList(async () =>
      (await cached(`${agency}/debrief/brands`)).brands.map((b) => ({
        id: b.brandId,
        name: b.name,
        to: `/clients/${b.clientId}`,
      })),
    ),
    // A brand is shown on its client's page.
    findable: "assignments:read_all",
    area: "clients",
  },
  assignment: {
    ...pagesOnly("Assignment", "people:read", [agency]),
    pages: pagesIn(() => import("@/assignments/team"), { "/team": ["Team", { label: "Team", icon: IconUsersGroup }] }),
    area: "clients",
  },
  role: {
    ...pagesOnly("Role", "assignments:read_all", [agency]),
    ...fromList(async () => (await cached(`${agency}/roles`)).roles),
    pages: pagesIn(() => import("@/assignments/Roles"), { "/roles": ["Roles", { label: "Roles", tabOf: "/team" }] }),
    area: "clients",
  },
} satisfies Record<string, Resource>;
