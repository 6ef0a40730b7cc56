// The resources of the navigation's group Platform, which only operators see.
import { IconBuildingCommunity, IconHistory, IconPlayerPause, IconShieldCheck, IconUserCog } from "@tabler/icons-react";
import { get } from "@/api/client";
import type { Site } from "@/api/schema";
import { byName, collection, pagesIn, pagesOnly, type Resource, unnamed } from "./resource";

const siteName = (site: Site) => ({ id: site.id, name: `${site.organization_name} / ${site.name}` });

export const platform = {
  control_activation: {
    ...pagesOnly("Pause", "operator", ["/api/v1/controls"]),
    pages: pagesIn(() => import("@/controls/pauses"), {
      "/platform/control-activations": ["Pauses", { label: "Pauses", icon: IconPlayerPause }],
      "/platform/control-activations/:id": "PausePage",
    }),
  },
  global_policy: {
    ...collection("/api/v1/platform/policies", "Global policy", "operator", byName),
    pages: [
      ...pagesIn(() => import("@/policies/Policies"), {
        "/platform/policies": ["Policies", { label: "Global policies", icon: IconShieldCheck }],
      }),
      ...pagesIn(() => import("@/policies/PolicyPage"), { "/platform/policies/:id": "PolicyPage" }),
      ...pagesIn(() => import("@/policies/PolicyEditor"), {
        "/platform/policies/new": "CreatePolicy",
        "/platform/policies/:id/edit": "EditPolicy",
      }),
    ],
  },
  global_approval: {
    ...unnamed("/api/v1/platform/approvals", "Approval", "operator"),
    pages: [
      ...pagesIn(() => import("@/approvals/Approvals"), {
        "/platform/approvals": ["AllApprovals", { label: "Platform approvals", tabOf: "/platform/policies" }],
      }),
      ...pagesIn(() => import("@/approvals/ApprovalPage"), { "/platform/approvals/:id": "ApprovalPage" }),
    ],
  },
  organization: {
    ...collection("/api/v1/platform/organizations", "Organization", "operator", byName),
    changes: ["/api/v1/organizations", "/api/v1/me"],
    pages: pagesIn(() => import("@/platform/organizations"), {
      "/platform/organizations": ["Organizations", { label: "Organizations", icon: IconBuildingCommunity }],
      "/platform/organizations/:id": "OrganizationPage",
    }),
  },
  user: {
    ...collection("/api/v1/platform/users", "User", "operator", (u) => ({
      id: u.id,
      name: u.name ?? u.email,
      note: u.name ? u.email : undefined,
    })),
    pages: pagesIn(() => import("@/platform/users"), {
      "/platform/users": ["Users", { label: "Users", icon: IconUserCog }],
      "/platform/users/:id": "UserPage",
    }),
  },
  platform_audit: {
    ...pagesOnly("Audit entry", "operator"),
    pages: pagesIn(() => import("@/audit/Explorer"), {
      "/platform/audit": ["PlatformAudit", { label: "Platform audit", icon: IconHistory }],
    }),
  },
  /** A workspace of any organization, as operators see it. */
  site: {
    ...pagesOnly("Workspace", "operator"),
    search: async (q, limit) =>
      (await get("/api/v1/platform/workspaces", { query: { q: q || undefined, limit } })).items.map(siteName),
    async name(id) {
      // There is no route for one.
      let cursor: string | undefined;
      do {
        const page = await get("/api/v1/platform/workspaces", { query: { limit: 500, cursor } });
        const site = page.items.find((item) => item.id === id);
        if (site) return siteName(site).name;
        cursor = page.next_cursor ?? undefined;
      } while (cursor);
      return null;
    },
  },
} satisfies Record<string, Resource>;
