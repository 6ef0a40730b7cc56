// The resources of the navigation's group Organization.
import { IconCircles, IconKey, IconSettings, IconUsers, IconWebhook } from "@tabler/icons-react";
import { mayNow } from "@/api/me";
import { directory } from "./directory";
import { govern } from "./govern";
import { byName, cached, collection, fromList, pagesIn, pagesOnly, type Resource, unnamed } from "./resource";

const readableCallers = (): Resource[] =>
  [directory.member, organization.api_key, govern.agent].filter((kind) => mayNow(kind.need));

export const organization = {
  membership: {
    ...collection("/api/v1/memberships", "Member", "memberships:read", (m) => ({
      id: m.id,
      name: m.email,
      note: m.role,
    })),
    // A change of rights can hide anything.
    changes: ["/api/"],
    pages: pagesIn(() => import("@/organization/members"), {
      "/memberships": ["Members", { label: "Members", icon: IconUsers }],
      "/memberships/:id": "MemberPage",
    }),
  },
  invitation: {
    ...unnamed("/api/v1/invitations", "Invitation", "invitations:read"),
    pages: pagesIn(() => import("@/organization/invitations"), {
      "/invitations": ["Invitations", { label: "Invitations", tabOf: "/memberships" }],
      "/invitations/:id": "InvitationPage",
    }),
  },
  group: {
    ...collection("/api/v1/groups", "Group", "groups:read", byName),
    pages: pagesIn(() => import("@/organization/groups"), {
      "/groups": ["Groups", { label: "Groups", tabOf: "/memberships" }],
      "/groups/:id": "GroupPage",
    }),
  },
  /** A group as a policy names it. */
  group_slug: {
    ...collection("/api/v1/groups", "Group", "groups:read", ({ slug }) => ({ id: slug, name: slug })),
    findable: undefined,
    link: undefined,
    name: (slug) => Promise.resolve(slug),
  },
  workspace: {
    ...collection("/api/v1/workspaces", "Workspace", "workspaces:read", byName),
    pages: pagesIn(() => import("@/organization/workspaces"), {
      "/workspaces": ["Workspaces", { label: "Workspaces", icon: IconCircles }],
      "/workspaces/:id": "WorkspacePage",
    }),
  },
  tenant: {
    ...collection("/api/v1/tenants", "Tenant", "tenants:read", byName),
    pages: pagesIn(() => import("@/organization/tenants"), {
      "/tenants": ["Tenants", { label: "Tenants", tabOf: "/workspaces" }],
      "/tenants/:id": "TenantPage",
    }),
  },
  api_key: {
    ...collection("/api/v1/api-keys", "API key", "api_keys:read", ({ id, name, revoked_at, agent_id }) => ({
      id,
      name,
      closed: revoked_at !== null || agent_id !== null,
    })),
    pages: pagesIn(() => import("@/organization/keys"), {
      "/api-keys": ["Keys", { label: "API keys", icon: IconKey }],
      "/api-keys/:id": "KeyPage",
    }),
  },
  webhook: {
    ...unnamed("/api/v1/webhooks", "Webhook", "webhooks:read"),
    ...fromList(async () =>
      (await cached("/api/v1/webhooks")).items.map((w) => ({
        id: w.id,
        name: w.url,
        note: w.description ?? undefined,
      })),
    ),
    findable: "webhooks:read",
    pages: pagesIn(() => import("@/organization/webhooks"), {
      "/webhooks": ["Webhooks", { label: "Webhooks", icon: IconWebhook }],
      "/webhooks/:id": "WebhookPage",
    }),
  },
  settings: {
    ...pagesOnly("Settings", "organizations:read"),
    pages: pagesIn(() => import("@/organization/Settings"), {
      "/settings": ["Settings", { label: "Settings", icon: IconSettings }],
    }),
  },
  /** Whoever can call the API: a member, an agent or a key, as far as the user may read those. */
  caller: {
    ...pagesOnly("Someone", "memberships:read"),
    search: async (q, limit) => (await Promise.all(readableCallers().map((kind) => kind.search(q, limit)))).flat(),
  },
} satisfies Record<string, Resource>;
