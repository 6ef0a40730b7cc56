import { expect } from "@playwright/test";
import type { IssuedApiKey } from "@/api/schema";
import { Api, enact, makeOperator, newOrganization, pauseRestores, pipeline, serverUrl, unique } from "./api";

export const markup = `<img src=x onerror=alert(1)><a href="javascript:alert(2)">x</a>`;
const agency = "/api/command-center";

/** Fills an organization, and returns the addresses of its pages, by area. */
export async function furnish() {
  const owner = await newOrganization(`${unique("Acme")} ${markup}`);
  await makeOperator(owner);
  const me = await owner.get<{ id: string; organization_id: string; memberships: { id: string }[] }>("/me");
  const page = async (collection: string, body: object) => `${collection}/${await owner.create(collection, body)}`;
  const idOf = (path: string) => path.split("/").at(-1);

  const project = await page("/projects", { name: markup, description: markup });
  const options = ["a", "b"].map((id) => ({ id, label: `${id} ${markup}`, pros: [markup], cons: [markup] }));
  const decision = await page("/decisions", { project_id: idOf(project), title: markup, question: markup, options });
  await owner.move(decision, "active");
  await owner.send("PUT", "/state-machines/release", pipeline);
  await owner.send("PUT", `/entity-states/ci/build/${encodeURIComponent(markup)}`, {
    state_machine: "release",
    extra_data: { markup },
  });

  const service = await page("/services", { name: markup });
  const key = await owner.post<IssuedApiKey>("/api-keys", { name: markup, service_id: idOf(service) });
  const links = [
    { href: "javascript:alert(3)", text: "Runbook" },
    { href: "https://example.com/graph", text: markup },
  ];
  const payload = { summary: markup, source: markup, severity: "critical", custom_details: { markup } };
  await new Api().post("/v2/enqueue", { routing_key: key.secret, event_action: "trigger", payload, links });
  const incident = `/incidents/${(await owner.get<{ items: { id: string }[] }>("/incidents")).items[0]?.id ?? ""}`;
  await owner.post(`${incident}/comments`, { body: markup });

  const tenant = await page("/tenants", { name: markup, external_id: markup });
  const restore = await page("/restore-runs", { tenant_id: idOf(tenant), source: markup });
  const run = await page("/operation-runs", { type: "sync", context: { markup } });
  const pause = await pauseRestores(owner, markup);
  await owner.send("PUT", "/controls/deploys", { label: markup, description: markup, operation_types: [markup] });
  await owner.post("/controls/deploys/pause", { reason_text: markup, resume_on_incident_id: idOf(incident) });
  const client = await owner.create(`${agency}/clients`, { name: markup, notes: markup });
  await owner.create(`${agency}/clients/${client}/brands`, { name: markup });
  const ghost = await owner.create(`${agency}/team`, { email: "ghost@example.com", displayName: markup });
  const invitation = await page("/invitations", { email: "guest@example.com", role: "member" });
  const webhook = await page("/webhooks", {
    url: `${serverUrl()}/unused`,
    description: markup,
    event_names: ["nothing.*"],
  });

  const group = await page("/groups", { name: markup, description: markup, member_ids: [me.id] });
  const tools = { pay: { description: markup } };
  const agent = await page("/agents", { name: markup, description: markup, agent_type: "ai", tools });
  await owner.move(agent, "active");
  const rules = [
    { name: markup, effect: "require_approval", actions: ["tool.pay"], when: `action.name != '${markup}'` },
  ];
  const draft = { name: markup, description: markup, policy_type: "security", rules };
  const policy = await enact(owner, draft);
  const approval = await owner.held(`${agent}/tool-calls`, { tool: "pay", input: { markup } });
  const limit = { max: 0, window_seconds: 3600, per: "resource.properties.name" };
  const budget = {
    ...draft,
    key: "budget",
    enforcement: "monitor",
    rules: [{ name: markup, effect: "deny", actions: ["location.created"], limit }],
  };
  const monitoring = await enact(owner, budget);
  const globalDraft = await page("/platform/policies", draft);

  const online = { platform: markup, platform_id: markup, url: "https://example.com/room" };
  const coordinates = { latitude: 51.5, longitude: -0.12 };
  const location = await page("/locations", { name: markup, location_type: "hybrid", virtual: online, coordinates });
  const members = [{ person_id: ghost, roles: [{ title: markup, level: "lead", is_manager: true }] }];
  const unit = await page("/units", { name: markup, unit_type: "team", members, location_ids: [idOf(location)] });
  await owner.send("PUT", `/people/${ghost}/components/identity`, { legal_name: markup, government_id: markup });
  await owner.send("PUT", `${unit}/components/x-note`, { markup });

  const file = await page("/documents", { title: markup, tags: [markup], readers: [], decision_ids: [idOf(decision)] });
  await owner.send("PUT", `${file}/content?filename=${encodeURIComponent(markup)}`, markup);
  const step = { id: "read", type: "task", title: "${input.text}", description: "${input.text}" };
  await owner.send("PUT", "/workflows/review", { description: markup, steps: [step] });
  const flow = await page("/workflow-runs", { workflow: "review", input: { text: markup } });
  const openTask = async () => (await owner.get<{ items: { id: string }[] }>("/tasks")).items[0]?.id;
  await expect.poll(openTask).toBeDefined();

  const areas = {
    "the directory": [
      "/people",
      `/people/${ghost}`,
      "/people/import",
      "/units",
      "/units/all",
      unit,
      "/locations",
      location,
    ],
    "documents and workflows": [
      ...["/documents", file, "/workflows", "/workflows/review", "/workflows/review/edit", "/workflow-runs", flow],
      ...["/tasks", `/tasks/${(await openTask()) ?? ""}`],
    ],
    policies: [
      ...[
        "/policies",
        policy,
        monitoring,
        "/policies/new",
        `/policies/new?from=${idOf(monitoring) ?? ""}`,
        "/approvals",
        "/approvals/mine",
        "/approvals/all",
        approval,
        "/agents",
        agent,
      ],
      ...["/platform/policies", "/platform/approvals", `${globalDraft}/edit`],
    ],
    operations: [
      "/",
      "/incidents",
      "/incidents/trends",
      incident,
      "/services",
      service,
      "/controls",
      "/operation-runs",
      run,
      "/restore-runs",
      restore,
    ],
    governance: [
      ...["/projects", project, "/decisions", decision, "/audit", "/entity-states", "/entity-states?view=table"],
      `/entity-states/entity?service=ci&entity_type=build&entity_id=${encodeURIComponent(markup)}`,
      ...["/state-machines", "/state-machines/release", "/state-machines/release/edit", "/new-state-machine"],
    ],
    organization: [
      ...[
        "/memberships",
        `/memberships/${me.memberships[0]?.id ?? ""}`,
        "/invitations",
        invitation,
        "/groups",
        group,
        "/api-keys",
        `/api-keys/${key.id}`,
      ],
      ...[
        "/workspaces",
        `/workspaces/${await owner.defaultWorkspace()}`,
        "/tenants",
        tenant,
        "/webhooks",
        webhook,
        "/settings",
      ],
    ],
    "people and the platform": [
      ...["/clients", `/clients/${client}`, "/team", "/roles", "/profile", "/platform/audit"],
      ...[
        "/platform/control-activations",
        `/platform/control-activations/${pause}`,
        "/platform/users",
        `/platform/users/${me.id}`,
      ],
      ...["/platform/organizations", `/platform/organizations/${me.organization_id}`],
    ],
  };
  return { owner, areas, incident };
}
