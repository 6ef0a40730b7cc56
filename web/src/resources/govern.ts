// The resources of the navigation's group Govern.
import {
  IconChecklist,
  IconFileText,
  IconFolders,
  IconGitBranch,
  IconLayoutKanban,
  IconListSearch,
  IconRobot,
  IconScale,
  IconShieldCheck,
} from "@tabler/icons-react";
import { get } from "@/api/client";
import { byName, byTitle, collection, fromList, pagesIn, pagesOnly, type Resource, unnamed } from "./resource";

export const machineLink = (key: string) => `/state-machines/${encodeURIComponent(key)}`;

/** An entity's id is any text, which a query holds more safely than a path. */
export function entityLink({
  service,
  entity_type,
  entity_id,
}: Record<"service" | "entity_type" | "entity_id", string>) {
  return `/entity-states/entity?${new URLSearchParams({ service, entity_type, entity_id }).toString()}`;
}

function entityNamed(name: string) {
  const [service = "", entity_type = "", ...id] = name.split("/");
  return { service, entity_type, entity_id: id.join("/") };
}

export const govern = {
  project: {
    ...collection("/api/v1/projects", "Project", "projects:read", byName),
    changes: ["/api/v1/projects", "/api/v1/me"],
    pages: pagesIn(() => import("@/projects/projects"), {
      "/projects": ["Projects", { label: "Projects", icon: IconFolders }],
      "/projects/:id": "ProjectPage",
    }),
  },
  decision: {
    ...collection("/api/v1/decisions", "Decision", "decisions:read", byTitle),
    pages: [
      ...pagesIn(() => import("@/decisions/Decisions"), {
        "/decisions": ["Decisions", { label: "Decisions", icon: IconScale }],
      }),
      ...pagesIn(() => import("@/decisions/DecisionPage"), { "/decisions/:id": "DecisionPage" }),
    ],
  },
  document: {
    ...collection("/api/v1/documents", "Document", "documents:read", byTitle),
    pages: [
      ...pagesIn(() => import("@/documents/Documents"), {
        "/documents": ["Documents", { label: "Documents", icon: IconFileText }],
      }),
      ...pagesIn(() => import("@/documents/DocumentPage"), { "/documents/:id": "DocumentPage" }),
    ],
    area: "documents",
  },
  entity_state: {
    ...pagesOnly("Entity", "entity_states:read", ["/api/v1/entity-states"]),
    findable: "entity_states:read",
    linkByName: (name) => entityLink(entityNamed(name)),
    resource: (_, name) =>
      `/api/v1/entity-states/${Object.values(entityNamed(name)).map(encodeURIComponent).join("/")}`,
    async search(entity_id, limit) {
      const { items } = await get("/api/v1/entity-states", { query: { entity_id, limit } });
      return items.map((e) => ({
        id: e.id,
        name: e.entity_id,
        note: `${e.service} / ${e.entity_type}`,
        to: entityLink(e),
      }));
    },
    pages: [
      ...pagesIn(() => import("@/entities/Entities"), {
        "/entity-states": ["Entities", { label: "Entity states", icon: IconLayoutKanban }],
      }),
      ...pagesIn(() => import("@/entities/EntityPage"), { "/entity-states/entity": "EntityPage" }),
    ],
  },
  /** By its key. */
  state_machine: {
    ...pagesOnly("State machine", "state_machines:read", ["/api/v1/state-machines"]),
    ...fromList(async () => {
      const { items } = await get("/api/v1/state-machines", { query: { limit: 500 } });
      return items.map(({ key }) => ({ id: key, name: key }));
    }),
    findable: "state_machines:read",
    link: machineLink,
    linkByName: machineLink,
    name: (key) => Promise.resolve(key),
    pages: [
      ...pagesIn(() => import("@/entities/machines"), {
        "/state-machines": ["Machines", { label: "State machines", icon: IconGitBranch }],
        "/state-machines/:id": "MachinePage",
      }),
      ...pagesIn(
        () => import("@/entities/MachineEditor"),
        { "/new-state-machine": "NewMachine", "/state-machines/:id/edit": "EditMachine" },
        "state_machines:write",
      ),
    ],
  },
  policy: {
    ...collection("/api/v1/policies", "Policy", "policies:read", byName),
    pages: [
      ...pagesIn(() => import("@/policies/Policies"), {
        "/policies": ["Policies", { label: "Policies", icon: IconShieldCheck }],
      }),
      ...pagesIn(() => import("@/policies/PolicyPage"), { "/policies/:id": "PolicyPage" }),
      ...pagesIn(
        () => import("@/policies/PolicyEditor"),
        { "/policies/new": "CreatePolicy", "/policies/:id/edit": "EditPolicy" },
        "policies:write",
      ),
    ],
  },
  approval: {
    ...unnamed("/api/v1/approvals", "Approval", "approvals:read"),
    pages: [
      ...pagesIn(() => import("@/approvals/Approvals"), {
        "/approvals": ["Inbox", { label: "Approvals", icon: IconChecklist, tab: "Inbox" }],
        "/approvals/mine": ["Requests", { label: "Your requests", tabOf: "/approvals" }],
        "/approvals/all": ["AllApprovals", { label: "All approvals", tabOf: "/approvals" }],
      }),
      ...pagesIn(() => import("@/approvals/ApprovalPage"), { "/approvals/:id": "ApprovalPage" }),
    ],
  },
  agent: {
    ...collection("/api/v1/agents", "Agent", "agents:read", byName),
    pages: pagesIn(() => import("@/agents/Agents"), {
      "/agents": ["Agents", { label: "Agents", icon: IconRobot }],
      "/agents/:id": "AgentPage",
    }),
  },
  audit: {
    ...pagesOnly("Audit entry", "audit:read"),
    pages: pagesIn(() => import("@/audit/Explorer"), { "/audit": ["Audit", { label: "Audit", icon: IconListSearch }] }),
  },
} satisfies Record<string, Resource>;
