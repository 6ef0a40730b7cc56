// The resources of the navigation's group Operate.
import { IconPlayerPlay, IconRoute, IconServer2, IconToggleRight, IconUrgent } from "@tabler/icons-react";
import { byName, byTitle, collection, pagesIn, pagesOnly, type Resource, unnamed } from "./resource";

export const workflowLink = (key: string) => `/workflows/${encodeURIComponent(key)}`;

export const operate = {
  incident: {
    ...collection("/api/v1/incidents", "Incident", "incidents:read", byTitle),
    pages: [
      ...pagesIn(() => import("@/incidents/Incidents"), {
        "/incidents": ["Incidents", { label: "Incidents", icon: IconUrgent }],
      }),
      ...pagesIn(() => import("@/incidents/Trends"), {
        "/incidents/trends": ["Trends", { label: "Incident trends", tabOf: "/incidents" }],
      }),
      ...pagesIn(() => import("@/incidents/IncidentPage"), { "/incidents/:id": "IncidentPage" }),
    ],
  },
  service: {
    ...collection("/api/v1/services", "Service", "services:read", byName),
    pages: pagesIn(() => import("@/incidents/services"), {
      "/services": ["Services", { label: "Services", icon: IconServer2 }],
      "/services/:id": "ServicePage",
    }),
  },
  /** By its slug. */
  service_slug: {
    ...collection("/api/v1/services", "Service", "services:read", ({ slug }) => ({ id: slug, name: slug })),
    findable: undefined,
    link: undefined,
    name: (slug) => Promise.resolve(slug),
  },
  control: {
    ...pagesOnly("Control", "controls:read", ["/api/v1/controls", "/api/v1/policies/vocabulary"]),
    linkByName: () => "/controls",
    pages: pagesIn(() => import("@/controls/Controls"), {
      "/controls": ["Controls", { label: "Controls", icon: IconToggleRight }],
    }),
  },
  control_pause: { ...pagesOnly("Pause", "controls:read", ["/api/v1/controls"]), linkByName: () => "/controls" },
  operation_run: {
    ...unnamed("/api/v1/operation-runs", "Run", "operation_runs:read"),
    pages: pagesIn(() => import("@/runs/operations"), {
      "/operation-runs": ["Runs", { label: "Runs", icon: IconPlayerPlay }],
      "/operation-runs/:id": "RunPage",
    }),
    area: "runs",
  },
  restore_run: {
    ...unnamed("/api/v1/restore-runs", "Restore", "restore_runs:read"),
    pages: pagesIn(() => import("@/runs/restores"), {
      "/restore-runs": ["Restores", { label: "Restore runs", tabOf: "/operation-runs" }],
      "/restore-runs/:id": "RestorePage",
    }),
    area: "runs",
  },
  /** By its key. */
  workflow: {
    ...collection("/api/v1/workflows", "Workflow", "workflows:read", ({ key }) => ({ id: key, name: key })),
    link: workflowLink,
    linkByName: workflowLink,
    resource: (_, key) => `/api/v1${workflowLink(key)}`,
    name: (key) => Promise.resolve(key),
    pages: [
      ...pagesIn(() => import("@/workflows/Workflows"), {
        "/workflows": ["Workflows", { label: "Workflows", icon: IconRoute }],
        "/workflows/:id": "WorkflowPage",
      }),
      ...pagesIn(
        () => import("@/workflows/WorkflowEditor"),
        { "/new-workflow": "NewWorkflow", "/workflows/:id/edit": "EditWorkflow" },
        "workflows:write",
      ),
    ],
  },
  workflow_run: {
    ...unnamed("/api/v1/workflow-runs", "Workflow run", "workflow_runs:read"),
    pages: [
      ...pagesIn(() => import("@/workflows/Workflows"), {
        "/workflow-runs": ["WorkflowRuns", { label: "Workflow runs", tabOf: "/workflows" }],
      }),
      ...pagesIn(() => import("@/workflows/RunPage"), { "/workflow-runs/:id": "RunPage" }),
    ],
  },
} satisfies Record<string, Resource>;
